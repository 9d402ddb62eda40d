// Objects for the library's two joins over the inventory. One in a hundred collides with the one before it.
import type { KubeObject } from '../../../engine/objects.js';

function keyOf(number: number): string {
  return `site-${number % 100 === 99 ? number - 1 : number}`;
}

function metadataOf(number: number): { name: string; namespace: string } {
  return { name: `site-${number}`, namespace: 'shop' };
}

export function ingresses(length: number): KubeObject[] {
  return Array.from({ length }, (_, number) => {
    const backend = { service: { name: `site-${number}`, port: { number: 80 } } };
    const http = { paths: [{ path: '/', pathType: 'Prefix', backend }] };
    return {
      apiVersion: 'networking.k8s.io/v1',
      kind: 'Ingress',
      metadata: metadataOf(number),
      spec: { rules: [{ host: `${keyOf(number)}.example.com`, http }] },
    };
  });
}

export function services(length: number): KubeObject[] {
  return Array.from({ length }, (_, number) => ({
    apiVersion: 'v1',
    kind: 'Service',
    metadata: metadataOf(number),
    spec: { ports: [{ port: 80 }], selector: { app: keyOf(number), tier: 'web' } },
  }));
}
