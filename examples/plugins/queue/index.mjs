// Try it: wdc start --plugin-dir examples/plugins, then wdc plugins enable com.example.queue
export default {
  initialize(services, ctx) {
    ctx.endpoints.get('/depth', () => ({ waiting: 3 }));
    ctx.supervisor.define({
      id: 'queue',
      displayName: 'Queue',
      command: 'queued',
      args: ['-p', '7100'],
      port: 7100,
    });
  },
  getUiDefinition(ui) {
    return ui
      .category('Services')
      .icon('Coin')
      .addNavEntry('queue', 'Queue', '/queue', 'Coin', 60)
      .addServiceCard('queue')
      .addMetricsChart('queue')
      .addLogViewer('queue')
      .build();
  },
};
