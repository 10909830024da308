import { servicePath } from '../../api/services.ts';
import type { WidgetProps } from '../widget.ts';
import { MetricsView } from './metrics-view.tsx';

export default function MetricsChart({
  serviceId,
  series,
  title,
  description,
}: WidgetProps<'metrics-chart'>) {
  const subject = { route: servicePath(serviceId), logId: serviceId, serviceId };
  return <MetricsView {...{ subject, series, title, description }} />;
}
