using System.Text.Json;

namespace Gradless.Tests.Minimization.Runs;

public class RunTests
{
    [Fact]
    public void ATargetInABatchThatIsCutIsReached()
    {
        var search = Minimizer.Start([1.0, 1.0], new() { Target = 1.9, MaxEvaluations = 3 });
        search.Tell([2.0]);
        search.Tell([2.1, 1.8]);
        Assert.Equal((MinimizeStatus.TargetReached, 1.8), (search.Result.Status, search.Result.Value));
    }

    [Fact]
    public void AResultSerialisesWhateverItHolds()
    {
        MinimizeResult faulted = ConstrainedMinimizer.Minimize((_, _) => throw new IOException(), [Limit.AtMost(1)], [1.5]);
        JsonElement json = JsonSerializer.SerializeToElement(faulted);
        Assert.Equal((1.5, "NaN"), (json.GetProperty("Point")[0].GetDouble(), json.GetProperty("Gradient")[0].GetString()));
        Assert.Equal("-Infinity", json.GetProperty("Constraints")[0].GetProperty("Limit").GetProperty("Lower").GetString());

        MinimizeResult found = Minimizer.Minimize(x => x[0] * x[0], [1.0]);
        Assert.Equal(found.Value, JsonSerializer.SerializeToElement(found).GetProperty("Value").GetDouble());
    }

    [Fact]
    public void ABatchSizeBeyondTheBudgetTakesNoMemory()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Minimizer.Minimize(Calls.Rosenbrock, new double[100], new() { BatchSize = int.MaxValue, MaxEvaluations = 1000 });
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);
    }

    [Fact]
    public void ASequelWorksInTheFreeVariablesAndDecidesWhatIsReturned()
    {
        static IEnumerable<PointSet> Sequel(DescentEnd end)
        {
            PointList points = new PointList(1).Only([7]);
            yield return points;
            end.Sample = new Sample([7], points.Values.ToArray());
            while (true)
            {
                yield return points.Only([100 + end.Remaining]);
            }
        }

        var options = new MinimizeOptions { Lower = [2, -1e3], Upper = [2, 1e3], MaxEvaluations = 100, Maximize = true };
        var run = new MinimizeRun([2, 1], options, options.RolesWith([])) { Sequel = Sequel };
        Drivers.Run(run.Gateway, x => x[1] > 99 ? 5 : -x[0] - (x[1] * x[1]), default);
        MinimizeResult result = run.Result();
        Assert.Equal((MinimizeStatus.Converged, -51, 100), (result.Status, result.Value, result.Evaluations));
        Assert.Equal([2, 7], result.Point);
    }

    [Fact]
    public void AnythingButAFunctionOfAnArrayIsRefused()
    {
        Assert.InRange(Minimizer.Minimize(new Converter<double[], double>(x => x[0] * x[0]), [1.0]).Value, 0, 1e-12);
        Assert.Contains("function is System.String", Assert.Throws<ArgumentException>(() => Minimizer.Minimize("x^2", [1.0])).Message);
    }
}
