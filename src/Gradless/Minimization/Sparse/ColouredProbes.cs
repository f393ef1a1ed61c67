namespace Gradless;

/// <summary>What moving one variable did.</summary>
/// <param name="Point">The point that was evaluated, in which others of its colour have moved too.</param>
/// <param name="Offset">The variable's move.</param>
/// <param name="Change">The change of each residual in its region; null if one failed, or if it is no longer kept.</param>
internal sealed record Probe(double[] Point, double Offset, double[]? Change);

/// <summary>Moves many variables in each evaluation, and puts each residual's change down to one of them.</summary>
internal sealed class ColouredProbes(DescentProblem problem, SparseJacobian jacobian)
{
    /// <summary>A round holds all the residuals of its points, so a long frame is split into rounds of about this many.</summary>
    private const int RoundSize = 256;

    private readonly PointList points = new(problem.Dimension);

    /// <summary>The value nearest to a given one that a variable can take.</summary>
    public double Allowed(int variable, double value)
    {
        double inside = Math.Clamp(value, problem.Lower[variable], problem.Upper[variable]);
        return double.IsFinite(inside) ? problem.Grid?.Round(variable, inside) ?? inside : inside;
    }

    /// <param name="centre">Where the moves start.</param>
    /// <param name="colouring">Which variables move together.</param>
    /// <param name="sides">For each probe that is wanted, each variable's offset; 0 if it is to stay.</param>
    /// <param name="found">Receives the side, the variable and its probe, for each variable that could move.</param>
    public IEnumerable<PointSet> Take(Sample centre, Colouring colouring, double[][] sides, Action<int, int, Probe> found)
    {
        var moves =
            from colour in colouring.Colours
            from side in Enumerable.Range(0, sides.Length)
            let moving = Array.FindAll(colour, j => sides[side][j] != 0 && Allowed(j, centre.Point[j] + sides[side][j]) != centre.Point[j])
            where moving.Length > 0
            select (Side: side, Moving: moving, Point: Moved(moving, sides[side]));
        foreach (var round in moves.Chunk(Math.Max(RoundSize / problem.BatchSize, 1) * problem.BatchSize))
        {
            points.Clear();
            Array.ForEach(round, move => move.Point.CopyTo(points.Add()));
            yield return points;
            for (int index = 0; index < round.Length; index++)
            {
                problem.Checkpoint?.Invoke();
                (int side, int[] moving, double[] point) = round[index];
                double[] change = new double[jacobian.Terms];
                Vectors.Combine(change, points.Values.Slice(index * change.Length, change.Length), -1, centre.Values);

                // The other variables' tails reach into a region. What the Jacobian expects of them is taken off.
                bool hasTails = !colouring.IsExact && moving.Length > 1;
                if (hasTails)
                {
                    Vectors.AddScaled(change, -1, jacobian.Times([.. point.Zip(centre.Point, (to, from) => to - from)]));
                }

                foreach (int j in moving)
                {
                    (int[] region, double offset) = (colouring.Regions[j], point[j] - centre.Point[j]);
                    double[] own = moving.Length == 1 && region.Length == change.Length ? change : Array.ConvertAll(region, i => change[i]);
                    if (hasTails)
                    {
                        Vectors.AddScaled(own, 1, jacobian.Read(j, region, offset));
                    }

                    found(side, j, new(point, offset, double.IsFinite(Vectors.Dot(own, own)) ? own : null));
                }
            }
        }

        double[] Moved(int[] moving, double[] offsets)
        {
            double[] point = [.. centre.Point];
            Array.ForEach(moving, j => point[j] = Allowed(j, point[j] + offsets[j]));
            return point;
        }
    }
}
