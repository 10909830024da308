import { CircleDashed } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ServiceInfo } from '../../../protocol/services.ts';
import { useService } from '../../api/services.ts';
import { Empty, Loaded } from '../../ui/states.tsx';

/** Draws its children once the service is known, and says so if there is none. */
export function WithService({ id, children }: { id: string; children: (service: ServiceInfo) => ReactNode }) {
  return (
    <Loaded query={useService(id)}>
      {(service) =>
        service ? children(service) : <Empty icon={CircleDashed} text={`There is no service \`${id}\`.`} />
      }
    </Loaded>
  );
}
