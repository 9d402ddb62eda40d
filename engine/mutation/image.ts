/** An image reference as written: no default registry or tag is filled in. An absent part is empty. */
export interface ImageParts {
  readonly domain: string;
  readonly path: string;
  /** The tag, the digest or both, from the first `:` or `@` on. */
  readonly tag: string;
}

export function splitImage(image: string): ImageParts {
  const head = image.slice(0, Math.max(0, image.indexOf('/')));
  const domain = head === 'localhost' || /[.:]/.test(head) ? head : '';
  const rest = domain === '' ? image : image.slice(domain.length + 1);
  const tagStart = rest.search(/[:@]|$/);
  return { domain, path: rest.slice(0, tagStart), tag: rest.slice(tagStart) };
}

/** Replaces the parts of `image` that `parts` gives. */
export function replaceImageParts(image: string, parts: ImageParts): string {
  const old = splitImage(image);
  const domain = parts.domain || old.domain;
  return `${domain && `${domain}/`}${parts.path || old.path}${parts.tag || old.tag}`;
}

export function isImageDomain(text: string): boolean {
  return /^(localhost|\w[\w-]*\.[\w.-]*\w)(:\d+)?$/.test(text);
}

export function isImagePath(text: string): boolean {
  return text.split(/__|[._/]|-+/).every((word) => /^[a-z0-9]+$/.test(word));
}

export function isImageTag(text: string): boolean {
  return (
    /^:\w[\w.-]{0,127}$/.test(text) || /^@[a-z][a-z0-9]*([-_+.][a-z][a-z0-9]*)*:[0-9a-f]{32,}$/i.test(text)
  );
}
