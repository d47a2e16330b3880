import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.openapitools.client.JSON;
import org.openapitools.client.model.*;

/** Sends the generated models with the JDK's client, since Debian has no OkHttp 4. */
record Service(String url) {
    SelectAnswer select(SelectRequest request) throws Exception {
        return SelectAnswer.fromJson(post("/v1/select", request));
    }

    RankAnswer rank(RankRequest request) throws Exception {
        return RankAnswer.fromJson(post("/v1/rank", request));
    }

    String post(String path, Object model) throws Exception {
        var body = HttpRequest.BodyPublishers.ofString(JSON.serialize(model));
        var request = HttpRequest.newBuilder(URI.create(url + path)).POST(body).build();
        var client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
        var response = client.send(request, HttpResponse.BodyHandlers.ofString());
        assert response.statusCode() == 200 : response.body();
        return response.body();
    }
}
