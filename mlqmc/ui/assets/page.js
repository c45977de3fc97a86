if (!window.mlqmcPage) {
  window.mlqmcPage = true;

  // An example changes the plot at the top, and its button is at the foot.
  document.addEventListener("click", (event) => {
    if (event.target.closest(".st-key-experiments button, .st-key-next-page a")) {
      document.querySelector("[data-testid=stMain]")?.scrollTo({top: 0});
    }
  });

  // The sidebar comes first in the document, so the menu would be some thirty Tab stops away.
  setInterval(() => {
    const menu = "header :is([data-testid=stTopNavLink], [data-testid=stTopNavSection])";
    for (const link of document.querySelectorAll(menu)) {
      if (link.tabIndex === 0 && !link.closest("[aria-hidden=true]")) link.tabIndex = 1;
    }
  }, 250);
}
