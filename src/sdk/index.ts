export {
  classPart,
  contract,
  many,
  objectPart,
  one,
  optional,
  part,
  valuePart,
  type Contract,
  type Factory,
  type Handle,
  type Lazy,
  type Live,
} from '../composition/index.ts';
export { writeDurably } from '../primitives/durable-file.ts';
export type { FieldSchema, FormSchema } from '../protocol/json-schema.ts';
export { codeOf, messageOf } from '../primitives/errors.ts';
export { isPortFree } from '../primitives/loopback-ports.ts';
export type { PreparedBackup } from '../protocol/backup-contracts.ts';
export type * from '../protocol/data-browser.ts';
export type { MetricSeries } from '../protocol/metrics.ts';
export type { PanelBridge } from '../protocol/panel-frame.ts';
export type { Action, Field, PanelProps, ValueFormat } from '../protocol/panels.ts';
export type { PluginInfo } from '../protocol/plugins.ts';
export type {
  ProjectLogLine,
  ProjectLogPage,
  Resource,
  ResourceDescription,
  ResourceProviderMetadata,
  SeriesValue,
  VariableCondition,
  VariableGroup,
} from '../protocol/project-contracts.ts';
export type { ProjectInfo } from '../protocol/projects.ts';
export type {
  RecordedBody,
  RecordedMail,
  RecordedQuery,
  RecordedRequest,
  Recording,
  RecordingPolicy,
} from '../protocol/recording-contracts.ts';
export type * from '../protocol/requests.ts';
export type { ConfigFileDefinition, VersionsDefinition } from '../protocol/service-definition.ts';
export type { ServiceInfo, ServiceState, ServiceVersion } from '../protocol/services.ts';
export type {
  Backend,
  Certificate,
  PhpRuntime,
  ProjectPhpPool,
  ServedSite,
  ServingReport,
  SiteActivity,
  SiteRequest,
  SiteTraffic,
  WebServerMetadata,
} from '../protocol/site-contracts.ts';
export type { SiteInfo } from '../protocol/sites.ts';
export type { Finding } from '../protocol/findings.ts';
export { decodeText } from '../primitives/text-decoding.ts';
export { textOfHtml } from '../primitives/html-text.ts';
export { parseMoment } from '../primitives/moments.ts';
export { fitLines, shortenText } from '../primitives/text-budget.ts';
export type {
  McpToolAnswer,
  McpToolCall,
  McpToolDefinition,
  McpToolsMetadata,
} from '../protocol/tool-contracts.ts';
export type { UiDefinition } from '../protocol/ui.ts';
export type { Logger, PluginContext, PluginSettings } from './context.ts';
export * from './contracts.ts';
export {
  Results,
  rethrowAsError,
  type EndpointHandler,
  type Endpoints,
  type RequestContext,
} from './endpoints.ts';
export type { ConfigProblem, MetricsSample, PluginEvents, PollPause, Progress } from './events.ts';
export { HOT_RELOAD_PATH } from '../primitives/hot-reload-path.ts';
export { KeyedQueue } from '../primitives/keyed-queue.ts';
export { PortLeases } from '../primitives/port-leases.ts';
export { systemCaFile } from '../primitives/system-certificates.ts';
export { SerialQueue } from '../primitives/serial-queue.ts';
export { shellWord, shellWordIfNeeded } from '../primitives/shell-quoting.ts';
export { installHint, type ProgramPackages } from './install-hint.ts';
export { ordinaryUser, type OrdinaryUser } from './ordinary-user.ts';
export type { ProcessRunner, RunOptions, RunResult } from './runner.ts';
export { RecordingQueue } from './recording-queue.ts';
export { SnapshotFiles } from './snapshot-files.ts';
export { socketPath } from './socket-path.ts';
export { PluginBase, type WdcPlugin } from './plugin.ts';
export {
  remoteContract,
  type ContractRef,
  type ServiceProvider,
  type ServiceReader,
  type ServiceRegistry,
} from './services.ts';
export type { CandidateFile, HookContext, ServiceDefinition, Supervisor } from './supervisor.ts';
export { UiSchemaBuilder } from './ui-schema-builder.ts';
export type { DetailTab, KeyValueEntry, TableFilter, TablePage } from '../protocol/panels.ts';
export type * from '../protocol/timeline.ts';
export { envLine } from './env-line.ts';

// Plugins written for 0.1.0 import these from here. New names of a kit go in its own entry only.
export {
  type DatabaseSettings,
  DATABASE_HOST,
  DATABASE_FOLDER,
  type DatabaseDriver,
  type DatabasePlace,
  type DatabaseLogin,
  type DatabaseStorage,
  type DatabaseConfig,
  type ToolCall,
  type DatabaseClient,
  type DatabaseSql,
  databasePlugin,
  type Toolbox,
} from './database/index.ts';
export {
  readAccessLine,
  LOG_FOLDER,
  MARKER_HEADER,
  NO_SUCH_SITE,
  RUN_FOLDER,
  type ConfigPlan,
  type LogEntry,
  HIDDEN_PATH,
  PHP_SOURCE,
  MEDIA_TYPES,
  LOOPBACK,
  type WebServerSettings,
  defineWebService,
  webServerPage,
  SiteNames,
  TrafficReporter,
  upstreamDown,
} from './web-server/index.ts';
export * from './web-server/deprecated.ts';
