// Starts the slide show.

Reveal.initialize({
  width: 1280,
  height: 800,
  hash: true,
  center: false,
  transition: "fade",
  scrollActivationWidth: null,
});
