using System.Text;

namespace Gradless.Tests.Evaluation.Journals;

public sealed class JournalFileTests : JournalFixture
{
    private static readonly MinimizeOptions Short = new() { MaxEvaluations = 6 };

    [Theory]
    [InlineData("", "\n")]
    [InlineData("\uFEFF", "\r\n")]
    [InlineData("", "\n\n")]
    public void AVersion1JournalOpensAndResumes(string mark, string lineEnd)
    {
        File.WriteAllText(FilePath, mark + Stored(1).ReplaceLineEndings(lineEnd));
        JournalContents contents = Journal.Read(FilePath);
        Assert.Equal((Goal.Minimize, 4, "The budget of 4 evaluations is spent."), (contents.Goal, contents.BatchSize, contents.EndMessage));
        Assert.Equal(["größe", "b"], contents.Variables);
        Assert.Equal([5, double.NaN, 0.09000000000001003, 0.0625], contents.Evaluations.Select(each => each.Value));
        Assert.Equal([0.1 + 0.2, -1e-7], contents.Evaluations[2].Point);
        Assert.Equal(TimeSpan.FromSeconds(61.25), contents.Evaluations[0].Duration);
        Assert.Equal("it timed out after 1 min 30 s\nCommand: ./simulate 1.1 2", contents.Evaluations[1].Failure);

        using var journal = Journal.Open(FilePath, "./simulate {größe} {b}", ["größe", "b"]);
        MinimizeResult result = Minimizer.Minimize(x => (x[0] * x[0]) + (x[1] * x[1]), [1, 2], new() { Journal = journal });
        Assert.InRange(result.Value, 0, 1e-10);
        Assert.Equal((result.Evaluations, 1), (Journal.Read(FilePath).Evaluations.Length, result.FailedEvaluations));
    }

    [Fact]
    public void TheFormatIsJsonLinesWithAVersion()
    {
        With(journal => Derivatives.Estimate(
            x => x[0] > 1 ? throw new EvaluationFailedException("it said \"no\"\nand left") : x[0] / 3,
            [1],
            new() { Step = 0.5, Model = Model.Linear, Journal = journal }));
        Assert.Collection(
            File.ReadAllLines(FilePath),
            line => Assert.Equal(
                """{"format":"gradless-journal","version":1,"problem":"valley","goal":"differentiate","""
                + "\"variables\":[\"x1\"],\"outputs\":1,\"batchSize\":1}",
                line),
            line => Assert.Matches("""^{"x":\[1],"value":0.3333333333333333,"seconds":[-.\dE]+}$""", line),
            line => Assert.Matches("""^{"x":\[1.5],"value":null,"seconds":[-.\dE]+,"failure":"it said \\"no\\"\\nand left"}$""", line));
    }

    [Fact]
    public void AnEvaluationIsOnDiskBeforeItsBatchEnds()
    {
        var seen = new List<int>();
        double Look(ReadOnlySpan<double> x)
        {
            seen.Add(RecordedPoints().Length);
            return x[0];
        }

        With(journal => Derivatives.Estimate(Look, Start, new() { Step = 0.1, Journal = journal }));
        Assert.Equal(Enumerable.Range(0, 7), seen);
    }

    [Fact]
    public void ACutAtAnyByteLosesOnlyTheCutRecord()
    {
        string unbroken = Summary(Minimize(Short));
        string[] points = RecordedPoints();
        byte[] whole = File.ReadAllBytes(FilePath);
        for (int length = 0; length < whole.Length; length++)
        {
            // After a power cut, the rest of a block may be zeros.
            File.WriteAllBytes(FilePath, [.. whole[..length], .. new byte[length > 200 && whole[length] != '\n' ? length % 3 : 0]]);
            int wholeRecords = Math.Max(0, whole.AsSpan(0, length + 1).Count((byte)'\n') - 1);
            Assert.Equal(unbroken, Summary(Minimize(Short)));
            Assert.Equal(points.Skip(wholeRecords), Calls);
            Assert.Equal(points, RecordedPoints());
        }
    }

    [Theory]
    [InlineData("{\"x\":[1,2", "not JSON")]
    [InlineData("{\"x\":[1,2],\"value\":1,\"seconds\":1}", "2 numbers where 3 belong")]
    [InlineData("{\"x\":[1,2,3],\"seconds\":1}", "no \"value\"")]
    [InlineData("{\"x\":[1,2,3],\"value\":\"1\",\"seconds\":1}", "wrong type")]
    [InlineData("{\"x\":[1,2,1e999],\"value\":1,\"seconds\":1}", "too large")]
    [InlineData("[]", "wrong type")]
    public void OtherDamageIsReportedAndNeverOverwritten(string damage, string words)
    {
        Minimize(Short);
        string[] lines = File.ReadAllLines(FilePath);
        File.WriteAllLines(FilePath, [.. lines[..3], damage, .. lines[3..]]);
        string message = Refusal(() => Minimize(Short));
        Assert.All(["line 4", words], part => Assert.Contains(part, message));
    }

    [Theory]
    [InlineData("\r")]
    [InlineData("")]
    public void RecordsThatHaveLostTheirLineFeedsAreNotOneTornLine(string lineEnd)
    {
        Minimize(Short);
        File.WriteAllText(FilePath, File.ReadAllText(FilePath).ReplaceLineEndings(lineEnd));
        Assert.Contains("line 1", Refusal(() => Minimize(Short)));
    }

    [Fact]
    public void AnotherEncodingIsNamed()
    {
        Minimize(Short);
        File.WriteAllText(FilePath, File.ReadAllText(FilePath), Encoding.Unicode);
        Assert.Contains("it is not UTF-8", Refusal(() => Minimize(Short)));
    }

    [Theory]
    [InlineData("my results", "does not begin as a Gradless journal")]
    [InlineData("{\"name\":\"mine\"}\n", "does not begin as a Gradless journal")]
    [InlineData("{\"name\":", "does not begin as a Gradless journal")]
    [InlineData("{\"format\":\"gradless-journal\",\"version\":4}\n", "Use a later Gradless")]
    public void AnotherKindOfFileIsLeftAlone(string content, string words)
    {
        File.WriteAllText(FilePath, content);
        Assert.Contains(words, Refusal(() => Minimize(Short)));
    }

    [Fact]
    public void AJournalOfAnotherProblemIsRefused()
    {
        Minimize(Short);
        Action[] others =
        [
            () => Journal.Open(FilePath, "hill"),
            () => Journal.Open(FilePath, Problem, ["a", "b", "c"]),
            () => Minimize(Short, [1, 2, 3, 4]),
            () => Minimize(Short with { Maximize = true }),
            () => With(journal => Derivatives.Estimate(Counted, Start, new() { Journal = journal })),
        ];
        Assert.All(others, other => Assert.Contains("another problem", Refusal(other)));
    }

    [Fact]
    public void ALiveJournalIsRefusedUntilItIsClosed()
    {
        using (Journal.Open(FilePath, Problem))
        {
            Assert.Contains("in use", Assert.Throws<JournalException>(() => Journal.Open(FilePath, Problem)).Message);
        }

        Assert.Equal([FilePath], Directory.GetFiles(Path.GetDirectoryName(FilePath)!));
        File.WriteAllText(FilePath + ".lock", "left by a crash");
        Assert.Equal(6, Minimize(Short).Evaluations);
    }

    [Fact]
    public void AJournalServesOneRun() => With(journal =>
    {
        Minimizer.Minimize(Counted, Start, Short with { Journal = journal });
        return Assert.Throws<InvalidOperationException>(() => Minimizer.Minimize(Counted, Start, Short with { Journal = journal }));
    });

    [Fact]
    public void ARecordThatCannotBeWrittenStopsTheRunWithItsValue()
    {
        MinimizeResult result = With(journal => Minimizer.Minimize(
            x =>
            {
                if (x.SequenceEqual(Start))
                {
                    return 5;
                }

                journal.Dispose();
                return -1;
            },
            Start,
            new() { Journal = journal }));
        Assert.Equal((MinimizeStatus.Faulted, -1, 2), (result.Status, result.Value, result.Evaluations));
        Assert.IsType<JournalException>(result.Exception);
    }
}
