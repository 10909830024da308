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
export { writeDurably } from '../protocol/durable-file.ts';
export type { FieldSchema, FormSchema } from '../protocol/json-schema.ts';
export { codeOf, messageOf } from '../protocol/message-of.ts';
export type { MetricSeries } from '../protocol/metrics.ts';
export type { Action, Field, PanelBridge, PanelProps, ValueFormat } from '../protocol/panels.ts';
export type { PluginInfo } from '../protocol/plugins.ts';
export type { ConfigFileDefinition, VersionsDefinition } from '../protocol/service-definition.ts';
export type { ServiceInfo, ServiceState, ServiceVersion } from '../protocol/services.ts';
export type {
  Certificate,
  PhpRuntime,
  ServedSite,
  ServingReport,
  SiteRequest,
  SiteTraffic,
  WebServerMetadata,
} from '../protocol/site-contracts.ts';
export type { SiteInfo } from '../protocol/sites.ts';
export type { Finding } from '../protocol/findings.ts';
export { decodeText } from '../protocol/text.ts';
export type { UiDefinition } from '../protocol/ui.ts';
export type { Logger, PluginContext, PluginSettings } from './context.ts';
export * from './contracts.ts';
export { Results, type EndpointHandler, type Endpoints, type RequestContext } from './endpoints.ts';
export type { ConfigProblem, MetricsSample, PluginEvents, Progress } from './events.ts';
export { SerialQueue } from '../protocol/serial-queue.ts';
export { shellWord, shellWordIfNeeded } from '../protocol/shell-word.ts';
export { ordinaryUser, type OrdinaryUser } from './ordinary-user.ts';
export type { ProcessRunner, RunOptions, RunResult } from './runner.ts';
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
export * from './web-server/index.ts';
export * from './database/driver.ts';
export { databasePlugin } from './database/plugin.ts';
export type { Toolbox } from './database/toolbox.ts';
export type { DetailTab, TablePage } from '../protocol/panels.ts';
export { envLine } from './env-line.ts';
