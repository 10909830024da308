import type { WdcPlugin } from 'webdev-console/sdk';

interface Settings {
  greeting: string;
}

const SERVICE = '%SLUG%';

export default {
  initialize(_services, ctx) {
    let greetings = 0;
    let timer: NodeJS.Timeout | undefined;

    const greet = () => {
      greetings++;
      ctx.events.emitLogLine(SERVICE, `${ctx.settings.get('greeting')}, number ${greetings}`);
      ctx.events.emitMetrics(SERVICE, { greetings });
      ctx.events.emitDataChanged();
    };

    ctx.endpoints.get('/status', () => ({ greeting: ctx.settings.get('greeting'), greetings }));

    // To run a program, give `command` and `args` in place of these hooks, and ask for the `process` permission.
    void ctx.supervisor.define({
      id: SERVICE,
      displayName: '%NAME%',
      autostart: true,
      metrics: [{ key: 'greetings', label: 'Greetings' }],
      start() {
        greet();
        timer = setInterval(greet, 2000);
      },
      stop: () => clearInterval(timer),
    });
  },

  getUiDefinition(ui) {
    return ui
      .category('My plugins')
      .addNavEntry('main', '%NAME%', '/%SLUG%', 'Box')
      .addServiceCard(SERVICE)
      .addPanel('key-value', { title: 'Status', endpoint: '/status' })
      .addMetricsChart(SERVICE)
      .addLogViewer(SERVICE)
      .build();
  },
} satisfies WdcPlugin<Settings>;
