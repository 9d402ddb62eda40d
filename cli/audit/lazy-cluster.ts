import type { ClusterAccess } from './cluster.js';

/** The cluster's modules are loaded, and the cluster is called, only if something needs it. */
export class LazyCluster {
  private access: ClusterAccess | undefined;

  constructor(private readonly options: { kubeconfig?: string; context?: string }) {}

  async open(): Promise<typeof import('./cluster.js') & { access: ClusterAccess }> {
    const module = await import('./cluster.js');
    return { ...module, access: (this.access ??= await module.connect(this.options)) };
  }

  close(): void {
    this.access?.client.close();
  }
}
