export { eventually } from './eventually.js';
export { Installation, NAMESPACE, startGatehouse } from './installation.js';
export * from './manifests.js';
export { Daemon, freePort, run } from './processes.js';
export { findProgram, programPath, projectPath } from './programs.js';
export { Replica, startBesideCluster } from './replica.js';
export { TcpProxy } from './tcp-proxy.js';
export { TestBed } from './test-bed.js';
