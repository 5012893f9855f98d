// Has the site kept for use without a network. The single file and the development server have no need of it.

export function keepOffline(): void {
  const isSite = import.meta.env.PROD && !document.getElementById("core");
  // Without https, or in a private window, the page still works; it only is not kept.
  if (isSite) navigator.serviceWorker?.register("./offline.js").catch(() => {});
}
