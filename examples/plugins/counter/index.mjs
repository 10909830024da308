export default {
  initialize(services, ctx) {
    let count = 0;
    ctx.endpoints
      .get('/count', () => ({ count }))
      // Every open panel hears of it, whoever has clicked.
      .post('/count', () => ctx.events.emit('counted', { count: ++count }));
  },

  getUiDefinition: (ui) =>
    ui
      .addNavEntry('counter', 'Counter', '/counter')
      .addPanel('custom', { title: 'Clicks', src: 'panel/index.html' })
      .build(),
};
