import type { ClusterAccess } from './connect.js';

/** The cluster's modules are loaded, and the cluster is called, only if something needs it. */
export class LazyCluster {
  private access: ClusterAccess | undefined;

  constructor(private readonly options: { kubeconfig?: string; context?: string }) {}

  async open(): Promise<ClusterAccess> {
    const { connect } = await import('./connect.js');
    return (this.access ??= await connect(this.options));
  }

  close(): void {
    this.access?.client.close();
  }
}
