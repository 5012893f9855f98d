// The service worker. It keeps the site's files, and what else the page fetches, for when there is no network.

declare const self: ServiceWorkerScope;
/** Filled in by the build. */
declare const SITE_FILES: string[];

/** The part of the service workers' types that is used here; they cannot be loaded beside the page's. */
interface ServiceWorkerScope {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
}

interface WorkerEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

/** A network that neither answers nor fails is given this long. */
const PATIENCE_MS = 4000;

const { scope } = self.registration;
const openCache = () => caches.open(`skyglass ${scope}`);

/** Takes in this version's files, and drops earlier versions' scripts. */
async function install(): Promise<void> {
  const cache = await openCache();
  await cache.addAll(SITE_FILES.map((file) => new Request(file, { cache: "no-cache" })));
  const isOld = ({ url }: Request) =>
    url.startsWith(`${scope}assets/`) && !SITE_FILES.includes(url.slice(scope.length));
  await Promise.all((await cache.keys()).filter(isOld).map((request) => cache.delete(request)));
  await self.skipWaiting();
}

/** The network comes first, so that a teacher's changes arrive. */
async function answer(request: Request): Promise<Response> {
  const cache = await openCache();
  const kept = await cache.match(request, { ignoreSearch: true, ignoreVary: true });
  const fresh = fetch(request).then(async (response) => {
    if (response.ok) await cache.put(request, response.clone()).catch(() => {});
    return response;
  });
  if (!kept) return fresh;
  return Promise.race([
    fresh.then(
      (response) => (response.status >= 500 ? kept : response),
      () => kept,
    ),
    new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, kept)),
  ]);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  if (method === "GET" && url.startsWith(scope)) event.respondWith(answer(event.request));
});

export {};
