import type { KubeObject } from '../../engine/objects.js';
import { isConflict, isNotFound } from '../kube/api-error.js';
import type { KubeClient } from '../kube/client.js';
import { namespacedResource, PODS, SECRETS, type ObjectName } from '../kube/resources.js';

const RESOURCES = {
  Pod: PODS,
  Secret: SECRETS,
  ServiceAccount: namespacedResource('', 'v1', 'ServiceAccount', 'serviceaccounts'),
};

/** The few reads and writes that built-in providers are given. */
export class ProviderClusterAccess {
  constructor(private readonly client: KubeClient) {}

  find(
    reference: ObjectName & { kind: keyof typeof RESOURCES },
    signal: AbortSignal,
  ): Promise<KubeObject | undefined> {
    return this.client.find(RESOURCES[reference.kind], reference, { signal });
  }

  async replaceSecret(secret: KubeObject, signal: AbortSignal): Promise<boolean> {
    try {
      await this.client.update(SECRETS, secret, { signal });
      return true;
    } catch (error) {
      if (isConflict(error) || isNotFound(error)) return false;
      throw error;
    }
  }
}
