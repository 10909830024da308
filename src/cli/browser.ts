/** The address is printed anyway, so a machine without a browser is no failure. */
export async function openBrowser(url: string): Promise<void> {
  const hasScreen =
    process.platform !== 'linux' ||
    ['DISPLAY', 'WAYLAND_DISPLAY', 'WSL_DISTRO_NAME', 'BROWSER'].some((name) => process.env[name]);
  if (!hasScreen) return;
  try {
    const { default: open } = await import('open');
    (await open(url)).on('error', () => {});
  } catch {
    console.error('No browser could be opened. Open the address above yourself.');
  }
}
