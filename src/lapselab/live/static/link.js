// What both pages need: the server, and elements that hold only text.

export const $ = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children); // A string becomes a text node, never markup.
  return made;
}

export function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

export function clock(time_s) {
  const whole_s = Math.max(0, Math.floor(time_s));
  return `${Math.floor(whole_s / 60)}:${String(whole_s % 60).padStart(2, "0")}`;
}

/** The browser reconnects by itself, and each connection begins with `setup`. */
export function listen(path, { setup, update, lost }) {
  const source = new EventSource(path);
  source.addEventListener("setup", (event) => setup(JSON.parse(event.data)));
  source.addEventListener("update", (event) => {
    const state = JSON.parse(event.data);
    if (state.closed) source.close();
    update(state);
  });
  source.addEventListener("error", lost);
}

/** Gives the HTTP status, or 0 if the server did not answer. */
export async function post(path, message) {
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: AbortSignal.timeout(3000),
    });
    return response.status;
  } catch {
    return 0;
  }
}
