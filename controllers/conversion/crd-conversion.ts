// Reads and writes `spec.conversion` of a CRD.
import { getPath, jsonEqual, type Json, type JsonObject } from '../../dsl/runtime/json.js';
import type { KubeObject } from '../../engine/objects.js';

/** Holds the address that Gatehouse wrote, so that it knows its own entry after it has moved. */
const ADDRESS_ANNOTATION = 'gatehouse.dev/conversion-webhook';
const PATH = '/v1/convert';
const REVIEW_VERSIONS = ['v1', 'v1beta1'];
const DEFAULT_PORT = 443;

type Service = {
  readonly namespace: string;
  readonly name: string;
  readonly port?: number;
  readonly path?: string;
};
type ClientConfig = { readonly url?: string; readonly service?: Service; readonly caBundle?: string };

/** Where the API server finds Gatehouse: at `url`, which has no slash at its end, or else behind the Service. */
export interface WebhookAddress {
  readonly url: string | undefined;
  readonly service: Service;
}

function clientConfigOf(crd: KubeObject): ClientConfig | undefined {
  if (getPath(crd.spec, 'conversion', 'strategy') !== 'Webhook') return undefined;
  return getPath(crd.spec, 'conversion', 'webhook', 'clientConfig') as ClientConfig | undefined;
}

function clientConfigFor({ url, service }: WebhookAddress): ClientConfig {
  return url === undefined ? { service: { ...service, path: PATH } } : { url: url + PATH };
}

function describe({ url, service }: ClientConfig): string {
  if (!service) return url ?? '';
  return `https://${service.name}.${service.namespace}.svc:${service.port ?? DEFAULT_PORT}${service.path ?? ''}`;
}

/** The address of the webhook that converts a CRD, if that is not Gatehouse. */
export function foreignWebhookOf(crd: KubeObject, address: WebhookAddress): string | undefined {
  const config = clientConfigOf(crd);
  const ours = [describe(clientConfigFor(address)), crd.metadata?.annotations?.[ADDRESS_ANNOTATION]];
  return config && !ours.includes(describe(config)) ? describe(config) : undefined;
}

export function callsGatehouse(crd: KubeObject, address: WebhookAddress): boolean {
  return clientConfigOf(crd) !== undefined && foreignWebhookOf(crd, address) === undefined;
}

/** The versions that objects may be read or written in, or still lie in. With two, conversion is needed. */
export function versionsInUse(crd: KubeObject): string[] {
  const versions = (getPath(crd.spec, 'versions') ?? []) as {
    name: string;
    served?: boolean;
    storage?: boolean;
  }[];
  const stored = (getPath(crd.status, 'storedVersions') ?? []) as string[];
  return [
    ...new Set([
      ...versions.filter(({ served, storage }) => served || storage).map(({ name }) => name),
      ...stored,
    ]),
  ];
}

function mergePatch(crd: KubeObject, annotation: string | null, conversion: Json): JsonObject {
  const metadata = {
    resourceVersion: crd.metadata?.resourceVersion,
    annotations: { [ADDRESS_ANNOTATION]: annotation },
  };
  return { metadata, spec: { conversion } };
}

/** The merge patch that points a CRD at Gatehouse; undefined if it does. Without a `caBundle`, the CRD's stays. */
export function pointingPatch(
  crd: KubeObject,
  address: WebhookAddress,
  caBundle: string | undefined,
): JsonObject | undefined {
  const current = clientConfigOf(crd);
  const wanted = clientConfigFor(address);
  const isCurrent =
    current !== undefined &&
    describe(current) === describe(wanted) &&
    crd.metadata?.annotations?.[ADDRESS_ANNOTATION] === describe(wanted) &&
    (caBundle ?? current.caBundle) === current.caBundle &&
    jsonEqual(getPath(crd.spec, 'conversion', 'webhook', 'conversionReviewVersions'), REVIEW_VERSIONS);
  if (isCurrent) return undefined;
  const clientConfig = { url: wanted.url ?? null, service: wanted.service ?? null, caBundle };
  const webhook = { clientConfig, conversionReviewVersions: REVIEW_VERSIONS };
  return mergePatch(crd, describe(wanted), { strategy: 'Webhook', webhook });
}

export function releasingPatch(crd: KubeObject): JsonObject {
  return mergePatch(crd, null, { strategy: 'None', webhook: null });
}
