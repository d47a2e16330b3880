import org.openapitools.client.ApiClient;
import org.openapitools.client.JSON;
import org.openapitools.client.api.SolveApi;

/** The generated API, as it is. */
class Service extends SolveApi {
    Service(String url) {
        super(client(url));
    }

    static ApiClient client(String url) {
        var client = new ApiClient();
        client.updateBaseUri(url);
        client.setObjectMapper(JSON.getDefault().getMapper());
        return client;
    }
}
