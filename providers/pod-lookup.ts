import type { ClusterObjects } from './cluster-objects.js';
import type { Provider, ProviderItem } from './provider.js';

/**
 * Gives the Pod that a request such as `pods/exec` addresses, under the key `namespace/name`, and no other:
 * the API server has authorised the user for that one. It is read live, as a Pod can be replaced under its name.
 */
export function podLookup(cluster: ClusterObjects): Provider {
  return {
    name: 'gatehouse.dev/pods',
    accessFor: ({ request: { resource, namespace, name } }) => {
      const answer = async (key: string, signal: AbortSignal): Promise<ProviderItem> => {
        const addressesPod = resource?.group === '' && resource.resource === 'pods';
        if (!addressesPod || !namespace || !name || key !== `${namespace}/${name}`) {
          return { key, error: 'only the Pod that the request addresses can be read' };
        }
        const pod = await cluster.find({ kind: 'Pod', namespace, name }, signal);
        return pod ? { key, value: pod } : { key, error: 'the Pod does not exist' };
      };
      return {
        ask: async (keys, signal) => ({ items: await Promise.all(keys.map((key) => answer(key, signal))) }),
      };
    },
  };
}
