import { serveInBrowser } from './serve.js';

serveInBrowser();
