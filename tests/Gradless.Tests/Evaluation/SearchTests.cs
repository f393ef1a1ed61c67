namespace Gradless.Tests.Evaluation;

public class SearchTests
{
    private readonly Search<MinimizeResult> search = Minimizer.Start([1.0, 2.0]);

    [Fact]
    public void ABatchStandsUntilAllOfItIsTold()
    {
        Batch first = search.Ask();
        Assert.Equal([1, 2], first.GetPoint(0));
        search.Tell([7.0]);
        Assert.Throws<InvalidOperationException>(() => first.GetPoint(0));

        Batch frame = search.Ask();
        search.Tell(1, 3);
        Assert.Same(frame, search.Ask());
        Assert.Equal((MinimizeStatus.Running, 7), (search.Result.Status, search.Result.Value));
    }

    [Fact]
    public void AMistakeIsRefusedAndSpoilsNothing()
    {
        search.Tell([7.0]);
        Batch frame = search.Ask();
        double[] point = frame.GetPoint(1);
        Assert.Contains("values.Count is 1", Assert.Throws<ArgumentException>(() => search.Tell([1.0])).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => search.Tell(frame.Count, 1));
        Assert.Throws<ArgumentException>(() => frame.WritePoint(0, new double[3]));
        search.Tell(1, 3);
        Assert.Throws<InvalidOperationException>(() => search.Tell(1, 2));
        Assert.Throws<InvalidOperationException>(() => search.Tell(new double[frame.Count]));

        search.Cancel();
        Assert.True(search.IsFinished);
        Assert.Throws<InvalidOperationException>(() => search.Tell(0, 1));
        Assert.Equal((MinimizeStatus.Cancelled, 3, 2), (search.Result.Status, search.Result.Value, search.Result.Evaluations));
        Assert.Equal(point, search.Result.Point);
    }

    [Fact]
    public void AnAnswerThatNamesItsBatchIsNeverTakenForAnotherPoint()
    {
        Batch first = search.Ask();
        Assert.True(search.Tell(first, 0, 7));
        Batch frame = search.Ask();
        Assert.False(search.Tell(first, 0, -100));
        Assert.True(search.Tell(frame, 0, 3));
        Assert.False(search.Tell(frame, 0, -100));
        Assert.Throws<ArgumentException>(() => search.Tell(Minimizer.Start([1.0, 2.0]).Ask(), 0, -100));
        Assert.Contains("each point has 1", Assert.Throws<ArgumentException>(() => search.Tell(frame, 1, [-100, 0])).Message);

        search.Cancel();
        Assert.False(search.Tell(frame, 1, -100));
        Assert.Equal((3, 2), (search.Result.Value, search.Result.Evaluations));
    }

    [Fact]
    public void ManyThreadsMayTell()
    {
        while (search.Ask() is { } batch)
        {
            Parallel.For(0, batch.Count, index => search.Tell(index, Calls.Rosenbrock(batch.GetPoint(index))));
        }

        Assert.Equal(Minimizer.Minimize(Calls.Rosenbrock, [1.0, 2.0]).ToString(), search.Result.ToString());
    }

    [Theory]
    [InlineData(Method.Adaptive)]
    [InlineData(Method.FrameConjugateGradient)]
    public void ALargeFrameIsMadeOnDemand(Method method)
    {
        const int N = 100_000;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Search<MinimizeResult> large = Minimizer.Start(new double[N], new() { Method = method });
        large.Tell([1.0]);
        Assert.Equal(2 * N, large.Ask().Count);
        Assert.Single(large.Ask().GetPoint((2 * N) - 1), coordinate => coordinate != 0);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2000L * N);
    }
}
