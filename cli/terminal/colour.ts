import picocolors from 'picocolors';

export type Colours = ReturnType<typeof picocolors.createColors>;

/** Colours for a terminal that wants them. For a pipe or a file, each leaves its text as it is. */
export function coloursFor(stream: { readonly isTTY?: boolean }, env = process.env): Colours {
  return picocolors.createColors(stream.isTTY === true && !env.NO_COLOR && env.TERM !== 'dumb');
}
