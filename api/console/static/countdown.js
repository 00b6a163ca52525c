// Keeps each <time class="countdown"> showing how long is left, by the server's clock.

const skew = Date.parse(document.documentElement.dataset.now ?? "") - Date.now();

export function tick() {
  for (const time of document.querySelectorAll("time.countdown[datetime]")) {
    const seconds = Math.ceil((Date.parse(time.getAttribute("datetime") ?? "") - Date.now() - skew) / 1000);
    time.textContent = timeLeft(seconds);
  }
}

/** @param {number} seconds */
function timeLeft(seconds) {
  if (seconds <= 0) return "Time is up";
  if (seconds >= 3600) return `${Math.floor(seconds / 3600)} h left`;
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")} left`;
}

tick();
setInterval(tick, 1000);
