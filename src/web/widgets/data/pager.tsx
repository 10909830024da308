import { ChevronLeft, ChevronRight } from 'lucide-react';
import { Button } from '../../ui/button.tsx';

interface PagerProps {
  summary: string;
  /** Each is absent where there is no such page. */
  onPrevious: (() => void) | undefined;
  onNext: (() => void) | undefined;
}

export function Pager({ summary, onPrevious, onNext }: PagerProps) {
  return (
    <div className="flex items-center justify-end gap-2 border-t px-4 py-2 text-xs text-muted tabular-nums">
      {summary}
      <Button small icon={ChevronLeft} label="Previous page" disabled={!onPrevious} onClick={onPrevious} />
      <Button small icon={ChevronRight} label="Next page" disabled={!onNext} onClick={onNext} />
    </div>
  );
}
