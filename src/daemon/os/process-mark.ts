/** The environment variable by which descendants that have left their process group are still recognised. */
export const MARK_VARIABLE = 'WDC_PROCESS_MARK';
