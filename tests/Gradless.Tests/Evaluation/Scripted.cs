namespace Gradless.Tests.Evaluation;

/// <summary>A method that asks for given points, so that the gateway can be tested with no real method's path.</summary>
internal sealed class Scripted
{
    public Scripted(RunPlan plan, params double[][][] rounds) => Gateway = new Gateway(plan, _ => Steps(plan.Start.Length, rounds));

    public Gateway Gateway { get; }

    /// <summary>The values that each round brought.</summary>
    public List<double[]> Answers { get; } = [];

    /// <summary>The points that the function was given.</summary>
    public List<double[]> Evaluated { get; } = [];

    public Scripted Run(Func<double[], double[]> function)
    {
        double[] Logged(double[] x)
        {
            lock (Evaluated)
            {
                Evaluated.Add(x);
            }

            return function(x);
        }

        Drivers.Run(Gateway, Drivers.FromArrays(Logged), CancellationToken.None);
        return this;
    }

    private IEnumerable<PointSet> Steps(int dimension, double[][][] rounds)
    {
        var points = new PointList(dimension);
        foreach (double[][] round in rounds)
        {
            points.Clear();
            Array.ForEach(round, point => point.CopyTo(points.Add()));
            yield return points;
            Answers.Add(points.Values.ToArray());
        }
    }
}
