import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { RouterProvider } from 'react-router';
import { queryClient } from './api/query-client.ts';
import { watchSession } from './api/session.ts';
import { createRouter } from './app/router.tsx';
import './styles.css';
import { watchTheme } from './ui/theme.ts';

// First, so that the router never sees the token in the address.
watchSession();
watchTheme();
createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <RouterProvider router={createRouter()} />
    </QueryClientProvider>
  </StrictMode>,
);
