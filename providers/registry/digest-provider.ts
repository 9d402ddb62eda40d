import type { ClusterObjects } from '../cluster-objects.js';
import { imageProvider, TAG_MAX_AGE_MS, type ImageProviderOptions } from '../images/answers.js';
import { parseReference } from '../images/reference.js';
import type { Provider } from '../provider.js';
import type { AllowedHosts } from './allowed-hosts.js';
import { authorizationsFor, readLogins } from './pull-secrets.js';
import { RegistryClient } from './registry-client.js';

/** Gives the digest of an image. Without a cluster there are no pull secrets, and registries are asked anonymously. */
export function digestProvider(
  hosts: AllowedHosts,
  cluster: ClusterObjects | undefined,
  options: ImageProviderOptions,
): Provider {
  const client = new RegistryClient(hosts, options.send);
  return imageProvider('gatehouse.dev/digests', options, async ({ request, object }, signal) => {
    // The request's namespace is the one in which the API server has authorised the user.
    const { namespace } = request;
    const logins =
      cluster && namespace ? await readLogins(cluster, namespace, object ?? request.object, signal) : [];
    return {
      scope: JSON.stringify(logins),
      async answer(key, limited) {
        const image = parseReference(key);
        const value =
          image.digest ?? (await client.resolve(image, authorizationsFor(logins, image), limited));
        return { value, maxAgeMs: TAG_MAX_AGE_MS };
      },
    };
  });
}
