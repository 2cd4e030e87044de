// Starts Swagger UI from a file, because the content security policy allows no inline script.

const node = document.getElementById("api-docs");

// For screen readers: no link inside a button, and a name for the box that holds a request's body.
const accessible = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement("span", null, text) },
  wrapComponents: {
    TextArea: (Original) => (props) => React.createElement(Original, { "aria-label": "Request body", ...props }),
  },
});

SwaggerUIBundle({
  domNode: node,
  url: node.dataset.schema,
  plugins: [accessible],
  syntaxHighlight: false,
  defaultModelsExpandDepth: -1,
  // Its default would send the schema's address to a service on the internet.
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = node.dataset.csrf;
    return request;
  },
});
