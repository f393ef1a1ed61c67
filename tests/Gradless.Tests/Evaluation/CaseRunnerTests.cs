using Gradless.Tests.Evaluation.Journals;

namespace Gradless.Tests.Evaluation;

public sealed class CaseRunnerTests : JournalFixture
{
    [Fact]
    public async Task ACaseRunsOnlyWhenItsVariablesChangeOrThePointIsAskedForAgain()
    {
        var runner = new CaseRunner([Logged("a", x => [x[0]], 0), Logged("b", x => [x[1], 2 * x[1]], 1)]);
        await runner.EvaluateAsync([1, 2]);
        Assert.Equal([[1], [3, 6]], await runner.EvaluateAsync([1, 3]));
        Assert.Equal(3, runner.Runs);
        await runner.EvaluateAsync([1, 3]);
        Assert.Equal(5, runner.Runs);
    }

    [Fact]
    public async Task AFailureNamesItsCaseAndSparesTheRest()
    {
        var runner = new CaseRunner(
            [Logged("calm", x => [1]), Logged("storm", x => throw new EvaluationFailedException("it sank"), 0), Logged("fog", x => [1])]);
        foreach (double[] point in (double[][])[[1, 2], [1, 3]])
        {
            var failure = await Assert.ThrowsAsync<EvaluationFailedException>(() => runner.EvaluateAsync(point));
            Assert.Equal("in case storm, it sank", failure.Message);
        }

        Assert.Equal(["calm", "storm"], Calls.Select(call => call.Split(' ')[0]));
    }

    [Fact]
    public async Task EachCaseTakesAWorker()
    {
        var full = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        List<int> busy = [0];
        async Task<double[]> Run(double[] x, CancellationToken token)
        {
            Count(1);
            await full.Task.WaitAsync(TimeSpan.FromMinutes(1), token);
            Count(-1);
            return x;
        }

        void Count(int change)
        {
            lock (busy)
            {
                busy.Add(busy[^1] + change);
                _ = busy[^1] == 3 && full.TrySetResult();
            }
        }

        EvaluationCase[] cases = [.. "abcde".Select(name => new EvaluationCase($"{name}", Run))];
        var runner = new CaseRunner(cases, new MinimizeOptions { MaxParallelism = 3 });
        await Task.WhenAll(runner.EvaluateAsync([1]), runner.EvaluateAsync([2]));
        Assert.Equal((3, 10), (busy.Max(), runner.Runs));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task ARunThatIsBrokenOffAfterEveryFewRunsRepeatsNoneAndEndsAlike(int workers)
    {
        MinimizeResult unbroken = await Design([1, 4, 2], workers);
        string[] wanted = [.. Calls.Order()];
        File.Delete(FilePath);
        Calls.Clear();
        MinimizeResult result;
        do
        {
            result = await Design([1, 4, 2], workers, Calls.Count + 2);
        }
        while (result.Status == MinimizeStatus.Cancelled);

        Assert.Equal(Summary(unbroken), Summary(result));
        Assert.Equal(wanted, Calls.Order());
        Assert.Equal(2 * Math.Sqrt(4), result.Value, 1e-5);
    }

    [Fact]
    public async Task AnAddedCaseKeepsTheOtherRunsAndGoesOnFromTheResult()
    {
        MinimizeResult first = await Design([1, 4], 1);
        int before = Calls.Count;
        MinimizeResult second = await Design([1, 4, 9], 1);
        Assert.Equal($"9 {Spell(first.Point)}", Calls[before]);
        Assert.Equal(Calls.Distinct(), Calls);
        Assert.Equal(2 * Math.Sqrt(9), second.Value, 1e-5);

        before = Calls.Count;
        Assert.Equal(Summary(second), Summary(await Design([1, 4, 9], 1)));
        Assert.Equal((before, before), (Calls.Count, Journal.Read(FilePath).Runs.Count));
    }

    [Fact]
    public async Task AJournalOfVersion3Opens()
    {
        File.WriteAllText(FilePath, Stored(3));
        JournalContents contents = Journal.Read(FilePath);
        Assert.Equal([null, "in case calm, it timed out"], contents.Evaluations.Select(each => each.Failure));
        Assert.Equal((7, 2, 4), (contents.Layout.Count, contents.BatchSize, contents.Runs.Count));
        Assert.Equal([1, 2], contents.Origin);

        using var journal = Journal.Open(FilePath, Problem);
        EvaluationCase[] cases =
        [
            new("calm", (_, _) => Task.FromResult<double[]>([9, 1, 1])) { Conditions = "load=1" },
            new("storm", (_, _) => throw new InvalidOperationException("This run is recorded.")) { Conditions = "load=5" },
        ];
        Assert.Equal([[9, 1, 1], [9, 4, 8, 3]], await new CaseRunner(cases, new FitOptions { Journal = journal }).EvaluateAsync([2, 2]));
    }

    [Fact]
    public async Task AJournalWithCasesAndOneWithoutAreNotMixed()
    {
        await Design([1], 1);
        Assert.Contains("with cases", Refusal(() => Minimize(new(), [1, 1])));
        File.Delete(FilePath);
        Minimize(new() { MaxEvaluations = 3 });
        EvaluationCase[] cases = [Logged("a", x => x)];
        Assert.Contains("without cases", Refusal(() => With(journal => new CaseRunner(cases, new FitOptions { Journal = journal }))));
    }

    private EvaluationCase Logged(string name, Func<double[], double[]> function, params int[] variables) => new(name, (x, _) =>
    {
        lock (Calls)
        {
            Calls.Add($"{name} {Spell(x)}");
        }

        return Task.FromResult(function(x));
    })
    {
        Variables = variables.Length > 0 ? variables : null,
    };

    /// <summary>The least x + y for which x·y carries every load.</summary>
    private async Task<MinimizeResult> Design(double[] loads, int workers, int mostCalls = int.MaxValue)
    {
        using var stop = new CancellationTokenSource();
        using var journal = Journal.Open(FilePath, Problem);
        var options = new MinimizeOptions { Journal = journal, MaxParallelism = workers, Lower = [0.1, 0.1] };
        EvaluationCase[] cases = [.. loads.Select(load => Logged($"{load}", x =>
        {
            if (Calls.Count >= mostCalls)
            {
                stop.Cancel();
            }

            return [load / (x[0] * x[1])];
        }))];
        var runner = new CaseRunner(cases, options);
        return await ConstrainedMinimizer.MinimizeAsync(
            async (x, token) => [x[0] + x[1], .. (await runner.EvaluateAsync(x, token)).Select(outputs => outputs[0])],
            [.. loads.Select(_ => Limit.AtMost(1))],
            [5, 3],
            options,
            stop.Token);
    }
}
