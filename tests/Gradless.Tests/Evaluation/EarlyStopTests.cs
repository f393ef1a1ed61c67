namespace Gradless.Tests.Evaluation;

/// <summary>However a run is stopped, it returns the best point seen and the true reason. <see cref="Calls"/> checks the former.</summary>
public class EarlyStopTests
{
    private static readonly double[] Start = [-2, 3];

    public static TheoryData<Method> Methods => [.. Enum.GetValues<Method>()];

    public static MatrixTheoryData<Method, int, int> Budgets => new(Enum.GetValues<Method>(), [1, 7, 30], [1, 8]);

    [Theory]
    [MemberData(nameof(Budgets))]
    public void TheBudgetIsSpentExactly(Method method, int budget, int workers)
    {
        var calls = new Calls(x => x.ToArray().Select((value, i) => Math.Pow(value - i - 1, 2)).Sum());
        MinimizeResult result = calls.Minimize(
            new double[12], new() { Method = method, MaxEvaluations = budget, MaxParallelism = workers, BatchSize = workers });
        Assert.Equal((MinimizeStatus.OutOfBudget, budget, false), (result.Status, calls.Count, result.Converged));
        Assert.Contains($"{budget} evaluations", result.Message);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ABudgetCutsThePathShortAndNeverChangesIt(Method method)
    {
        Calls whole = new(Calls.Rosenbrock), part = new(Calls.Rosenbrock);
        MinimizeResult unlimited = whole.Minimize(Start, new() { Method = method });
        part.Minimize(Start, new() { Method = method, MaxEvaluations = 25 });
        Assert.Equal(whole.Points[..25], part.Points);
        Assert.True(
            Minimizer.Minimize(Calls.Rosenbrock, Start, new() { Method = method, MaxEvaluations = unlimited.Evaluations }).Converged);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnExceptionComesBackWithTheBestPoint(Method method)
    {
        var cause = new InvalidOperationException("the mesh is tangled");
        var calls = new Calls(Calls.Rosenbrock) { Before = number => _ = number == 20 ? throw cause : 0 };
        MinimizeResult result = calls.Minimize(Start, new() { Method = method });
        Assert.Equal((MinimizeStatus.Faulted, 20), (result.Status, result.Evaluations));
        Assert.Same(cause, result.Exception);
        Assert.Contains(cause.Message, result.Message);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ACallThatIsCancelledMidwayIsKept(Method method)
    {
        using var source = new CancellationTokenSource();
        MinimizeResult result = CancellingIn(20, source).Minimize(Start, new() { Method = method }, source.Token);
        Assert.Equal((MinimizeStatus.Cancelled, 20), (result.Status, result.Evaluations));
        Assert.Equal(source.Token, Assert.IsType<OperationCanceledException>(result.Exception).CancellationToken);
    }

    [Fact]
    public async Task AnAsyncCallGetsTheTokenAndMayThrowOnIt()
    {
        using var source = new CancellationTokenSource();
        Calls calls = CancellingIn(20, source);
        MinimizeResult result = await Minimizer.MinimizeAsync(
            async (x, token) =>
            {
                double value = calls.Evaluate(x);
                await Task.Delay(token.IsCancellationRequested ? Timeout.Infinite : 0, token);
                return value;
            },
            Start,
            null,
            source.Token);
        Assert.Equal((MinimizeStatus.Cancelled, 20), (result.Status, result.Evaluations));
        Assert.Equal(calls.Points[..19].Min(point => Calls.Rosenbrock(point)), result.Value);
    }

    [Fact]
    public void ACancellationThatWasNotTheRunsIsAFault() =>
        Assert.Equal(MinimizeStatus.Faulted, Minimizer.Minimize(x => throw new TaskCanceledException(), Start).Status);

    [Fact]
    public void ARunCancelledBeforehandCallsNothing()
    {
        MinimizeResult result = new Calls(Calls.Rosenbrock).Minimize(Start, null, new CancellationToken(canceled: true));
        Assert.Equal((MinimizeStatus.Cancelled, 0), (result.Status, result.Evaluations));
        Assert.Equal(Start, result.Point);
    }

    [Fact]
    public void NoCallStartsAfterTheTimeLimit()
    {
        var limit = TimeSpan.FromMilliseconds(200);
        var calls = new Calls(Calls.Rosenbrock) { Before = number => Thread.Sleep(number == 3 ? 1.1 * limit : TimeSpan.Zero) };
        MinimizeResult result = calls.Minimize(Start, new() { MaxTime = limit });
        Assert.Equal(MinimizeStatus.OutOfTime, result.Status);
        Assert.InRange(calls.Count, 0, 3);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnObserverSeesEachIterationAndCanStop(Method method)
    {
        var seen = new List<MinimizeResult>();
        ObserverDecision Observe(MinimizeResult state)
        {
            seen.Add(state);
            return state.Iterations < 5 ? ObserverDecision.Continue : ObserverDecision.Stop;
        }

        MinimizeResult result = new Calls(Calls.Rosenbrock).Minimize(Start, new() { Method = method, Observer = Observe });
        Assert.Equal((MinimizeStatus.Stopped, seen[^1].Evaluations), (result.Status, result.Evaluations));
        Assert.Equal([1, 2, 3, 4, 5], seen.Select(state => state.Iterations));

        // What it kept has not changed since.
        Assert.All(
            seen, state => Assert.Equal((MinimizeStatus.Running, state.Value), (state.Status, Calls.Rosenbrock(state.Point.AsSpan()))));
    }

    [Fact]
    public void AnObserverThatThrowsLosesNothing()
    {
        MinimizeResult result = new Calls(Calls.Rosenbrock).Minimize(Start, new() { Observer = _ => throw new IOException("no space") });
        Assert.Equal(MinimizeStatus.Faulted, result.Status);
        Assert.Contains("observer threw IOException", result.Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ATargetEndsTheRunInEitherDirection(int sign)
    {
        MinimizeResult result = new Calls(x => sign * Calls.Rosenbrock(x)).Minimize(
            Start, new() { Maximize = sign < 0, Target = sign * 0.5 });
        Assert.Equal((MinimizeStatus.TargetReached, true), (result.Status, result.Converged));
        Assert.InRange(sign * result.Value, 0.01, 0.5);
    }

    private static Calls CancellingIn(int call, CancellationTokenSource source) =>
        new(Calls.Rosenbrock) { Before = number => (number == call ? source : null)?.Cancel() };
}
