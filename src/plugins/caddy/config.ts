import { type ServedSite } from '../../sdk/index.ts';
import {
  LOG_FOLDER,
  LOOPBACK,
  MARKER_HEADER,
  NO_SUCH_SITE,
  PHP_SOURCE,
  PROJECT_FILE,
  type ConfigPlan,
} from '../../sdk/web-server/index.ts';
import { SITE_PARAMETER } from './php-errors.ts';
import { relayLine } from './relay.ts';

type Sockets = Record<'admin' | 'http' | 'https', string>;

/** Not -1, which means at once: with that, Caddy 2.6.2 crashes if it reloads while it is connecting to PHP. */
const FLUSH_INTERVAL = '1ms';

export const CUSTOM_TEMPLATE = `# Your own directives, which go into every site's block. The console never changes this file.
# Saving it here checks it and reloads Caddy. The ports are in Caddy's settings.

# encode gzip
# header X-Robots-Tag noindex
`;

const quote = (text: string): string => `"${text.replaceAll('"', String.raw`\"`)}"`;

/**
 * A path that only looks like a dotfile or PHP source is a route of the app. A folder whose index is HTML is left to
 * the file server, which adds the slash to its name.
 */
const phpRules = (domain: string, socket: string): string => `@route {
		path_regexp (?is)/\\.|${PHP_SOURCE}
		not {
			path_regexp \\.php(/|$)
			not path_regexp /\\.
		}
		not file {path} {path}/
		file /index.php
	}
	rewrite @route /index.php
	@php not {
		file {path}/index.html {path}/index.htm
		not file {path}/index.php
	}
	php_fastcgi @php ${quote(`unix/${socket}`)} {
		try_files {path} {path}/index.php index.php
		flush_interval ${FLUSH_INTERVAL}
		capture_stderr
		env ${SITE_PARAMETER} ${domain}
		env REMOTE_ADDR ${LOOPBACK}
		env SERVER_PORT {wdc_port}
	}`;

/** A newer Caddy calls a path below a file, such as `/index.php/a`, a bad request. */
const NO_PHP_RULES = String.raw`@below-script {
		path_regexp \.php/
		not file {path} {path}/
	}
	respond @below-script 404`;

function fileRules({ domain, documentRoot, phpSocket }: ServedSite & { kind: 'files' }): string {
  return `root * ${quote(documentRoot)}
	import files
	@source {
		path_regexp (?i)${PHP_SOURCE}${phpSocket ? '\n\t\tnot path_regexp \\.php(/|$)' : ''}
	}
	respond @source 403
	${phpSocket ? phpRules(domain, phpSocket) : NO_PHP_RULES}`;
}

/** Go dials `[::]` as ::1 and then as 127.0.0.1, whatever the hosts file says of `localhost`. */
const proxyRules = (upstreamPort: number): string => `reverse_proxy [::]:${upstreamPort} {
		header_up X-Forwarded-For ${LOOPBACK}
		header_up X-Forwarded-Host {hostport}
		header_up X-Forwarded-Port {wdc_port}
		header_up X-Forwarded-Proto {scheme}
	}`;

/** The port that the client used, which may be the gateway's. */
const clientPort = (scheme: 'http' | 'https'): string => `map {hostport} {wdc_port} {
		~^.*:([0-9]+)$ $1
		default ${scheme === 'https' ? 443 : 80}
	}`;

function siteBlocks(site: ServedSite, { port, httpsPort, custom }: ConfigPlan, sockets: Sockets): string[] {
  const { domain, aliases, certificate } = site;
  // Each directive is compiled once for each block, which is most of what a reload takes.
  const passesOn = site.kind === 'proxy' || site.phpSocket !== null;
  const block = (
    scheme: 'http' | 'https',
    on: number,
    tls = '',
  ) => `${[domain, ...aliases].map((name) => `${scheme}://${name}:${on}`).join(', ')} {${tls}
	bind unix/${sockets[scheme]}
	log
	${passesOn ? clientPort(scheme) : ''}
	import ${custom.file}
	${site.kind === 'files' ? fileRules(site) : proxyRules(site.upstreamPort)}
}
`;
  const tls = certificate && `\n\ttls ${quote(certificate.certFile)} ${quote(certificate.keyFile)}`;
  return [block('http', port), ...(tls ? [block('https', httpsPort, tls)] : [])];
}

/** Caddy makes the path of an import absolute and then reads it as a pattern, which the data folder may look like. */
const importable = (file: string, dataDir: string): string =>
  /[[*?\\]/.test(dataDir) ? `/proc/self/cwd/${file}` : file;

export function render(given: ConfigPlan, dataDir: string, sockets: Sockets): string {
  const plan = { ...given, custom: { ...given.custom, file: importable(given.custom.file, dataDir) } };
  const { sites, port, httpsPort, custom, marker, isTrial } = plan;
  const unknownHost = (scheme: 'http' | 'https', on: number) => `${relayLine(on, sockets[scheme])}
${scheme}://:${on} {
	bind unix/${sockets[scheme]}
	log
	header ${MARKER_HEADER} "${marker}"
	respond "${NO_SUCH_SITE}" 404
}
`;
  const blocks = [
    unknownHost('http', port),
    ...(sites.some(({ certificate }) => certificate) ? [unknownHost('https', httpsPort)] : []),
    ...sites.flatMap((site) => siteBlocks(site, plan, sockets)),
    // So that the user's file is checked even while there is no site.
    ...(isTrial ? [`http://trial.invalid:${port} {\n\timport ${custom.file}\n}\n`] : []),
  ];
  return String.raw`{
	admin unix/${sockets.admin}
	default_bind ${LOOPBACK}
	http_port ${port}
	https_port ${httpsPort === port ? 443 : httpsPort}
	auto_https off
	skip_install_trust
	# With auto_https off, the line above holds only for a CA that is named. A newer Caddy makes this one unasked.
	pki {
		ca local
	}
	ocsp_stapling off
	servers {
		protocols h1 h2
	}
	log default {
		level error
	}
	log traffic {
		include http.log.access http.log.error http.reverse_proxy.transport.fastcgi
		format json
		output file ${LOG_FOLDER}/traffic.log {
			roll_disabled
		}
	}
}

(files) {
	@hidden path_regexp (?s)./\.|${PROJECT_FILE}
	respond @hidden 404
	@hidden-at-top {
		path_regexp ^/\.
		not path_regexp ^/\.well-known(/|$)
	}
	respond @hidden-at-top 404
	file_server {
		index index.html index.htm
	}
}

${blocks.join('\n')}`;
}
