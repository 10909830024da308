/** A message of the daemon or a plugin. What it puts between backticks is drawn as code. */
export function Message({ text, className = '' }: { text: string; className?: string }) {
  return (
    <span className={`wrap-anywhere whitespace-pre-line ${className}`}>
      {text.split(/`([^`\n]+)`/).map((piece, n) =>
        n % 2 === 0 ? (
          piece
        ) : (
          <code key={n} className="rounded bg-sunken px-1 font-mono text-[0.92em] text-text">
            {piece}
          </code>
        ),
      )}
    </span>
  );
}
