import java.util.List;
import java.util.Map;
import org.openapitools.client.model.*;

/** Calls the service with the generated models. `Service` is each library's way to send them. */
public class Calls {
    static final long LARGE_ID = 9007199254740993L;

    public static void main(String[] arguments) throws Exception {
        var service = new Service(arguments[0]);
        var items = List.of(
            item(new ItemId("7"), 9.8, List.of(1.0, 0.0), List.of("cars")),
            item(new ItemId("copy"), 9.7, "AACAPwAAAAA=", List.of("cars")),
            item(new ItemId(LARGE_ID), 9.6, List.of(0.0, 1.0), List.of("cats")));

        var page = service.select(new SelectRequest().items(items).k(2));
        expect(List.of("7", LARGE_ID), page.getIds());
        var next = service.select(new SelectRequest().items(items).shown(page.getIds()));
        expect(List.of("copy"), next.getIds());

        var ranking = service.rank(new RankRequest().items(items).k(2).diversity(1.0));
        assert ranking.getTopics().get("cats").getCoveredAt() <= 2;

        items.get(0).topics(Map.of("cars", 0.5));
        items.get(0).putAdditionalProperty("site", "a");
        items.get(1).putAdditionalProperty("site", "a");
        var ruled = new SelectRequest().items(items).algorithm(SelectRequest.AlgorithmEnum.GREEDY)
            .weights(new SelectRequestWeights().relevance(1.0))
            .addRulesItem(new Rule().field("site").max(1)).similar(1);
        expect(List.of("7", LARGE_ID), service.select(ruled).getIds());

        var placed = service.select(new SelectRequest().items(items).k(2).query("jaguar").explain(true)
            .addSubqueriesItem(new Subquery().embedding(List.of(0, 1)))
            .addRulesItem(new Rule().field("site").value("a").max(1))
            .addSlotsItem(new Slot().id(new ItemId(LARGE_ID)).position(1)));
        expect(List.of(LARGE_ID, "7"), placed.getIds());
        expect(List.of("copy"), placed.getDropped().stream().map(Dropped::getId).toList());
    }

    static Item item(ItemId id, double score, Object embedding, List<String> topics) {
        return new Item().id(id).score(score).embedding(embedding).topics(topics);
    }

    static void expect(List<?> expected, List<ItemId> ids) {
        var found = ids.stream().map(ItemId::getActualInstance).toList();
        assert expected.equals(found) : found;
    }
}
