const page = document.getElementById("api");

SwaggerUIBundle({
  domNode: page,
  url: "/api/v1/openapi.json",
  // By default it would send the description to another host to be validated.
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  requestInterceptor(request) {
    request.headers["x-csrf-token"] = page.dataset.csrf;
    return request;
  },
});
