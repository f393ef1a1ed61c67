namespace Gradless.Tests.Evaluation.Journals;

public sealed class NamedOutputTests : JournalFixture
{
    private static readonly OutputLayout Layout = new([new("sum", 1, false), new("r", 2, true), new("größe", 1, false)]);
    private static readonly OutputMap Squares = (_, raw, values) => values[0] = (raw[1] * raw[1]) + (raw[2] * raw[2]);
    private static readonly OutputMap Shifted = (_, raw, values) => values[0] = Math.Pow(raw[1] - 1, 2) + Math.Pow(raw[2] - 1, 2);

    [Fact]
    public void AVersion2JournalOpensAndResumes()
    {
        File.WriteAllText(FilePath, Stored(2));
        JournalContents contents = Journal.Read(FilePath);
        Assert.Equal((Goal.Maximize, 4, "sum, r[2], größe"), (contents.Goal, contents.BatchSize, $"{contents.Layout}"));
        Assert.Equal([2.5, -0.5, 1, double.NaN], contents.Evaluations[2].Values);
        Assert.Equal([null, "it timed out", null, null], contents.Evaluations.Select(each => each.Failure));
        Assert.Equal([[double.NegativeInfinity, -5], [4, 5], [2, 2]], [contents.Setup.Lower, contents.Setup.Upper, contents.End.Point]);
        Assert.Equal(("9f86d081", new JournalNote("""{"formula":"sum"}""", 4)), (contents.Files["model.in"], contents.Notes["mine"]));

        using var journal = Journal.Open(FilePath, "./simulate {a} {b}", ["a", "b"]);
        MinimizeResult result = Run(journal, Squares, new());
        Assert.InRange(result.Value, 0, 1e-10);
        Assert.Equal((Calls.Count + 4, 1), (result.Evaluations, result.FailedEvaluations));
        Assert.Equal(Goal.Minimize, Journal.Read(FilePath).Goal);
    }

    [Fact]
    public void AChangedFormulaKeepsEveryEvaluationAndGoesOnFromItsOwnBest()
    {
        With(journal => Run(journal, Squares, new()));
        RecordedEvaluation[] before = [.. Journal.Read(FilePath).Evaluations];
        MinimizeResult second = With(journal => Run(journal, Shifted, new()));
        Assert.InRange(second.Value, 0, 1e-10);
        Assert.Equal([.. before.Select(each => Spell(each.Point)), .. Calls], RecordedPoints());
        Assert.Equal(RecordedPoints().Length, RecordedPoints().Distinct().Count());

        double[] best = [.. before.MinBy(each => Math.Pow(each.Values[1] - 1, 2) + Math.Pow(each.Values[2] - 1, 2)).Point];
        string[] resumed = [.. Calls];
        Calls.Clear();
        Run(null, Shifted, new(), best);
        Assert.Equal(Calls.Except(before.Select(each => Spell(each.Point))), resumed);

        MinimizeResult again = With(journal => Run(journal, Shifted, new()));
        Assert.Equal(Summary(second), Summary(again));
        Assert.Equal(Model([.. again.Point]), again.RawOutputs);
        Assert.Empty(Calls);
    }

    [Fact]
    public void AMaximisationMayFollowAMinimisation()
    {
        var box = new MinimizeOptions { Lower = [0, -5], Upper = [4, 5] };
        int first = With(journal => Run(journal, Squares, box)).Evaluations;
        MinimizeResult result = With(journal => Run(journal, (_, raw, values) => values[0] = raw[0], box with { Maximize = true }));
        Assert.Equal((9, first + Calls.Count), (result.Value, result.Evaluations));
        JournalContents contents = Journal.Read(FilePath);
        Assert.Equal((Goal.Maximize, 9, "Converged"), (contents.Goal, contents.End.Value, contents.End.Status));
    }

    [Fact]
    public void OtherOutputsAreRefused()
    {
        With(journal => Run(journal, Squares, new() { MaxEvaluations = 3 }));
        var other = new RawOutputs(4, Squares) { Layout = new([new("r", 4, true)]) };
        string message = Refusal(() => With(journal => NewRun([1, 2], new() { Journal = journal, Raw = other })));
        Assert.All(["sum, r[2], größe", "r[4]"], part => Assert.Contains(part, message));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheOpeningIsCountedAndNotRepeated(bool journalled)
    {
        MinimizeResult plain = Run(null, Squares, new());
        string[] points = [.. Calls];
        Assert.Equal(Summary(plain), Summary(With(journal =>
        {
            journal = journalled ? journal : null;
            return Run(journal, Squares, new() { Opening = Open(journal) });
        })));
        Assert.Equal(points[1..], Calls);
    }

    [Fact]
    public void AnOpeningThatNoRunFollowsIsKept()
    {
        With(Open);
        Assert.Equal(Model([1, 2]), Assert.Single(Journal.Read(FilePath).Evaluations).Values);
        Assert.Null(With(Open).Start);
    }

    [Fact]
    public void TheRecordsBeforeARestartAreKnownAlikeToEveryReplay()
    {
        List<Sample> Known(OutputMap map) => With(journal =>
        {
            List<Sample> known = null;
            var options = new MinimizeOptions { Journal = journal, Raw = new(4, map) { Layout = Layout } };
            var run = new MinimizeRun([1, 2], options, options.RolesWith([]))
            {
                Sequel = end =>
                {
                    known = [.. end.Problem.Known];
                    return [];
                },
            };
            Drivers.Run(run.Gateway, Drivers.FromArrays(Model), default);
            return known;
        });

        Assert.Empty(Known(Squares));
        string[] earlier = RecordedPoints();
        List<Sample> live = Known(Shifted), replayed = Known(Shifted);
        Assert.Equal(earlier, live.Select(sample => Spell(sample.Point)));
        Assert.Equal(live.Select(sample => sample.Values), replayed.Select(sample => sample.Values));
        Assert.Equal([9 + 4], live[0].Values);
    }

    [Fact]
    public void NotesAreWrittenOnceAndNeverChangeTheReplay()
    {
        MinimizeResult Noted(string digest, string note) => With(journal =>
        {
            journal.Files = new Dictionary<string, string> { ["model.in"] = digest };
            journal.WriteNote("before", "{\n\"a\": 1}"u8);
            MinimizeResult result = Run(journal, Squares, new());
            journal.WriteNote("after", System.Text.Encoding.UTF8.GetBytes(note));
            return result;
        });

        string first = Summary(Noted("1", "[1]"));
        byte[] file = File.ReadAllBytes(FilePath);
        Assert.Equal(first, Summary(Noted("2", "[1]")));
        Assert.Equal(file, File.ReadAllBytes(FilePath));

        Noted("2", "[2]");
        JournalContents contents = Journal.Read(FilePath);
        Assert.Equal(
            ("1", """{"a":1}""", "[2]"), (contents.Files["model.in"], contents.Notes["before"].Json, contents.Notes["after"].Json));
        Assert.NotNull(contents.End);
    }

    [Fact]
    public void ValuesThatWereMovedOutOfMemoryComeBack()
    {
        var spool = new ValueSpool();
        RecordedEvaluation Spooled(params double[] values) => new(new([0], [.. values], default, null), spool);

        RecordedEvaluation[] records = [Spooled(1, double.NaN, 3), Spooled(4, 5)];
        Assert.Equal([4, 5], records[1].Values);
        Assert.Equal([1, double.NaN, 3], records[0].Values);
    }

    private static double[] Model(double[] x) => [x[0] + x[1], x[0] - 3, x[1] + 1, x[0] > 2 ? double.NaN : 1];

    private static MinimizeRun NewRun(double[] start, MinimizeOptions options) => new(start, options, options.RolesWith([]));

    private static Opening Open(Journal journal) =>
        Opening.RunAsync(new MinimizeOptions { Journal = journal }.Outline([1, 2], false), x => Task.FromResult((Model(x), Layout))).Result;

    private MinimizeResult Run(Journal journal, OutputMap map, MinimizeOptions options, double[] start = null)
    {
        MinimizeRun run = NewRun(start ?? [1, 2], options with { Journal = journal, Raw = new(4, map) { Layout = Layout } });
        Drivers.Run(run.Gateway, Drivers.FromArrays(Logged), default);
        return run.Result();

        double[] Logged(double[] x)
        {
            Calls.Add(Spell(x));
            return Model(x);
        }
    }
}
