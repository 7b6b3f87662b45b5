// Files too large for the text box. Each lasts through a reload if it fits in the tab's storage.
const LARGEST_STORED = 2_000_000;

const files = new Map<string, Blob>();
const unstored = new Set<string>();

/** Keeps a file, and gives the key to it. */
export async function keepFile(file: Blob): Promise<string> {
  const key = `file-${Date.now()}-${files.size}`;
  files.set(key, file);
  unstored.add(key);
  if (file.size > LARGEST_STORED) return key;
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    sessionStorage.setItem(key, Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
    unstored.delete(key);
  } catch {
    // Storage is full or forbidden, so the file lasts only as long as the page.
  }
  return key;
}

export function fileOf(key: string): Blob | undefined {
  const stored = files.has(key) ? null : sessionStorage.getItem(key);
  if (stored) files.set(key, new Blob([Uint8Array.from(stored, (character) => character.charCodeAt(0))]));
  return files.get(key);
}

addEventListener('beforeunload', (event) => unstored.size > 0 && event.preventDefault());
