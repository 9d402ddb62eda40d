import { listen } from '../../webhook/listener.js';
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
  const texts = { health: flag(healthAddr), metrics: flag(metricsAddr) ?? `:${flag(prometheusPort)}` };
  const routes = {
    health: healthRoutes(readiness, { isStopping, detailed: true }),
    metrics: metricsRoute(metrics),
  };
  const shared = texts.health === texts.metrics && !texts.health.endsWith(':0');

  const start = async (role: 'health' | 'metrics', chosen: boolean): Promise<string | undefined> => {
    const source = role === 'health' ? healthAddr : metricsAddr;
    const address = parseAddress(texts[role], source, defaultHost(flag));
    if (!address) return undefined;
    const server = createProbeServer(shared ? Object.values(routes) : [routes[role]], (err) =>
      log.warn({ err }, 'a probe failed'),
    );
    onShutdown(() => server.close().closeAllConnections());
    return urlOf(
      'http',
      await bind((at) => listen(server, at), address, source, !chosen && !runsAsPod(flag)),
    );
  };
  const health = await start('health', flag.isGiven(healthAddr));
  const chosen = flag.isGiven(metricsAddr) || flag.isGiven(prometheusPort);
  return { health, metrics: shared ? health : await start('metrics', chosen) };
}
