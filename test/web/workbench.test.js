// The tests in Chromium share one page. Run one part with `-t`, as in `-t predicting`.
import { readdirSync } from 'node:fs';
import { describe } from 'vitest';
import { useWorkbench } from './support.js';

useWorkbench();

for (const part of readdirSync('test/web/browser').map((name) => name.replace('.js', '')))
  describe(part, () => import(`./browser/${part}.js`));
