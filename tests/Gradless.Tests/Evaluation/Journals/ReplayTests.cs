namespace Gradless.Tests.Evaluation.Journals;

public sealed class ReplayTests : JournalFixture
{
    [Theory]
    [InlineData(Method.Adaptive, 1)]
    [InlineData(Method.Adaptive, 5)]
    [InlineData(Method.FrameConjugateGradient, 1)]
    public void ARunBrokenAtSeededMomentsFollowsTheUnbrokenOne(Method method, int batchSize)
    {
        var options = new MinimizeOptions { Method = method, BatchSize = batchSize };
        MinimizeResult unbroken = Minimizer.Minimize(Counted, Start, options);
        string[] points = [.. Calls];
        var random = new Random(batchSize);
        var calls = new List<string>();
        MinimizeResult part;
        do
        {
            // Each part tells some values of its last batch, in any order, and is then dropped as a crash would drop it.
            part = With(journal =>
            {
                Search<MinimizeResult> search = Minimizer.Start(Start, options with { Journal = journal });
                for (int left = random.Next(1, 20); left > 0 && search.Ask() is { } batch;)
                {
                    foreach (int index in Enumerable.Range(0, batch.Count).OrderBy(_ => random.Next()).Take(left).ToArray())
                    {
                        search.Tell(index, Counted(batch.GetPoint(index)));
                        left--;
                    }
                }

                return search.Result;
            });
            calls.AddRange(Calls);
            options = options with { BatchSize = null };
        }
        while (part.Status == MinimizeStatus.Running);

        Assert.Equal(Summary(unbroken), Summary(part));
        Assert.Equal(points.Order(), calls.Order());
    }

    [Fact]
    public void AFinishedRunEvaluatesNothingAndChangesNothing()
    {
        string first = Summary(Minimize(new() { MaxParallelism = 4, BatchSize = 4 }));
        byte[] file = File.ReadAllBytes(FilePath);
        Assert.Equal(first, Summary(Minimize(new())));
        Assert.Empty(Calls);
        Assert.Equal(file, File.ReadAllBytes(FilePath));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void ABudgetRaisedStepByStepFollowsTheUnbrokenRun(int batchSize)
    {
        var options = new MinimizeOptions { MaxEvaluations = 70, BatchSize = batchSize };
        MinimizeResult unbroken = Minimizer.Minimize(Counted, Start, options);
        string[] points = [.. Calls];
        for (int budget = 1; budget <= 70; budget += 3)
        {
            Assert.Equal(budget, Minimize(options with { MaxEvaluations = budget }).Evaluations);
            Assert.Equal(Math.Min(budget, 3), Calls.Count);
        }

        Assert.Equal(points, RecordedPoints());
        Assert.Equal(Summary(unbroken), Summary(Minimize(options)));
    }

    [Fact]
    public void ALoweredBudgetStillGivesTheBestRecord()
    {
        MinimizeResult first = Minimize(new() { MaxEvaluations = 60 });
        Assert.Equal(first.Value, Minimize(new() { MaxEvaluations = 5 }).Value);
        Assert.Empty(Calls);
    }

    [Fact]
    public void OtherOptionsKeepEveryRecordAndGoOnFromTheBest()
    {
        MinimizeResult first = Minimize(new() { MaxEvaluations = 60 });
        string[] before = RecordedPoints();
        var changed = new MinimizeOptions { Method = Method.FrameConjugateGradient, Basis = Basis.Regular, MaxEvaluations = 90 };
        Assert.True(With(journal => Minimizer.Minimize(Counted, Start, changed with { Journal = journal }).Value <= first.Value
            && journal.Restarted));
        Assert.Equal([.. before, .. Calls], RecordedPoints());
        string[] after = [.. Calls];

        // A fresh run from the best record asks for that record first, and then for the same points.
        Calls.Clear();
        Minimizer.Minimize(Counted, first.Point, changed with { MaxEvaluations = 31 });
        Assert.Equal(Calls.Skip(1), after);

        // From now on the journal follows the new path.
        Assert.False(With(journal => Minimizer.Minimize(
            Counted, Start, changed with { Journal = journal, MaxEvaluations = 95 }).Evaluations != 95 || journal.Restarted));
        Assert.Equal(5, Calls.Count);
    }

    [Fact]
    public void NewBoundsExcludeTheRecordsOutsideThem()
    {
        Minimize(new());
        MinimizeResult result = Minimize(new() { Upper = [0, 2, 2] });
        Assert.InRange(result.Point[0], -2, 0);
        Assert.All(Journal.Read(FilePath).Evaluations.TakeLast(Calls.Count), each => Assert.True(each.Point[0] <= 0));
    }

    [Fact]
    public void AMaximisationRecordsTheFunctionsOwnSign()
    {
        MinimizeResult Run(int budget) => With(journal => Minimizer.Minimize(
            x => 3 - Counted(x), Start, new() { Maximize = true, MaxEvaluations = budget, Journal = journal }));

        Run(20);
        Assert.Equal(Run(40).Value, Journal.Read(FilePath).Evaluations.Max(each => each.Value));
        Assert.Equal(20, Calls.Count);
    }

    [Fact]
    public void ANoisyFunctionGetsBackEachOfItsValues()
    {
        var random = new Random(9);
        MinimizeResult Run() => With(journal => Minimizer.Minimize(
            x => Counted(x) + (1e-3 * random.NextDouble()), Start, new() { MaxEvaluations = 600, Journal = journal }));

        Assert.Equal(Summary(Run()), Summary(Run()));
        Assert.Empty(Calls);
    }

    [Fact]
    public void AnEstimateResumesAfterItsFunctionThrew()
    {
        var options = new DerivativeOptions { FullHessian = true };
        DerivativeEstimate unbroken = Derivatives.Estimate(Valley, Start, options);
        Assert.Throws<IOException>(() => With(journal => Derivatives.Estimate(
            x => Calls.Count < 17 ? Counted(x) : throw new IOException(), Start, options with { Journal = journal })));

        DerivativeEstimate resumed = With(journal => Derivatives.Estimate(Counted, Start, options with { Journal = journal }));
        Assert.Equal(Spell(unbroken.Hessian.SelectMany(row => row)), Spell(resumed.Hessian.SelectMany(row => row)));
        Assert.Equal((unbroken.Evaluations, unbroken.Evaluations - 17), (resumed.Evaluations, Calls.Count));
    }

    [Fact]
    public void AnEstimateAtAnotherPointStaysAtThatPoint()
    {
        DerivativeEstimate At(double x) =>
            With(journal => Derivatives.Estimate(point => point[0] * point[0], [x], new() { Step = 1, Journal = journal }));

        Assert.Equal([2, 10, 2], [At(1).Gradient[0], At(5).Gradient[0], At(1).Gradient[0]]);
        Assert.Equal(6, RecordedPoints().Length);
    }

    [Fact]
    public void AJacobianRecordsAllItsOutputs()
    {
        JacobianEstimate Run() => With(journal => Derivatives.Jacobian(
            (double[] x) => [x[0] * x[1], Counted(x), double.NaN], 3, Start, new() { Step = 0.5, Journal = journal }));

        Assert.Equal(Run().Evaluations, Run().Evaluations);
        Assert.Empty(Calls);
        Assert.Equal([-1.2, Valley(Start), double.NaN], Journal.Read(FilePath).Evaluations[0].Values);
    }
}
