import type { AddressInfo } from 'node:net';
import { listen, type ListenAddress } from '../../webhook/listener.js';
import { createProbeServer, healthRoutes, metricsRoute } from '../../webhook/probes.js';
import { bind, defaultHost, parseAddress, runsAsPod, urlOf } from './addresses.js';
import type { ProcessContext } from './feature.js';
import { listenFlags } from './flags.js';

/** Starts the health and metrics listeners, which may be one, and gives their URLs. */
export async function startProbes(
  { flag, log, metrics, readiness, onShutdown }: ProcessContext,
  isStopping: () => boolean,
): Promise<{ health?: string; metrics?: string }> {
  const { healthAddr, metricsAddr, prometheusPort } = listenFlags;
  const health = {
    source: healthAddr,
    text: flag(healthAddr),
    chosen: flag.isGiven(healthAddr),
    route: healthRoutes(readiness, { isStopping, detailed: true }),
  };
  const scrape = {
    source: metricsAddr,
    text: flag(metricsAddr) ?? `:${flag(prometheusPort)}`,
    chosen: flag.isGiven(metricsAddr) || flag.isGiven(prometheusPort),
    route: metricsRoute(metrics),
  };
  const shared = health.text === scrape.text && !health.text.endsWith(':0');
  const onFault = (err: unknown): void => log.warn({ err }, 'a probe failed');

  const start = async ({
    source,
    text,
    chosen,
    route,
  }: typeof health | typeof scrape): Promise<string | undefined> => {
    const address = parseAddress(text, source, defaultHost(flag));
    if (!address) return undefined;
    const server = createProbeServer(shared ? [health.route, scrape.route] : [route], onFault);
    onShutdown(() => server.close().closeAllConnections());
    const open = (at: ListenAddress): Promise<AddressInfo> => listen(server, at, onFault);
    return urlOf('http', await bind(open, address, source, !chosen && !runsAsPod(flag)));
  };
  const healthUrl = await start(health);
  return { health: healthUrl, metrics: shared ? healthUrl : await start(scrape) };
}
