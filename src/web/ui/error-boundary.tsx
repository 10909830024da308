import { Component, type ReactNode } from 'react';

interface Props {
  /** A change of this gives the children another try. */
  resetKey: unknown;
  fallback: (error: unknown, retry: () => void) => ReactNode;
  children: ReactNode;
}

export class ErrorBoundary extends Component<Props, { failure?: { error: unknown }; resetKey?: unknown }> {
  override state: { failure?: { error: unknown }; resetKey?: unknown } = {};

  static getDerivedStateFromError(error: unknown) {
    return { failure: { error } };
  }

  static getDerivedStateFromProps({ resetKey }: Props, state: { resetKey?: unknown }) {
    return resetKey === state.resetKey ? null : { resetKey, failure: undefined };
  }

  override render(): ReactNode {
    const { failure } = this.state;
    const retry = () => this.setState({ failure: undefined });
    return failure ? this.props.fallback(failure.error, retry) : this.props.children;
  }
}
