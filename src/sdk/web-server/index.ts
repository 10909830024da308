export { HIDDEN_PATH, PHP_SOURCE } from './file-rules.ts';
export { LOOPBACK, type WebServerSettings } from './ports.ts';
export { defineWebService, webServerPage } from './service.ts';
export { SiteNames } from './site-names.ts';
export { SiteScreen, type Screened } from './site-screen.ts';
export { TrafficReporter, upstreamDown } from './traffic-reporter.ts';
export { WantedSites } from './wanted-sites.ts';
