// Starts Swagger UI from a file, because the content security policy allows no inline script.

const node = document.getElementById("api-docs");

SwaggerUIBundle({
  domNode: node,
  url: node.dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
  // Its default would send the schema's address to a service on the internet.
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = node.dataset.csrf;
    return request;
  },
});
