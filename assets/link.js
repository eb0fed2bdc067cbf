// Shows the page's own address. Only the browser knows it whole: the player keeps its step there.
export default function ({ parentElement }) {
  const [address, copy] = parentElement.querySelectorAll("textarea, button");
  const update = () => {
    if (address.value !== location.href) address.value = location.href;
  };
  copy.onclick = () => {
    address.select();
    // The Clipboard API is missing on plain HTTP, which is how a classroom is served.
    copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  };
  update();
  const timer = setInterval(update, 200);
  return () => clearInterval(timer);
}
