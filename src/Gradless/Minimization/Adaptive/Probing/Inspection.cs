namespace Gradless;

/// <summary>
/// Looks between the directions of a two-sided frame. The frame alone cannot tell a minimum from a saddle or a narrow valley
/// that lies askew to it, and it reads a kink or noise as a steep bowl.
/// </summary>
internal sealed class Inspection(Site site, Metric metric, Frames frames, NoiseGauge noise)
{
    /// <summary>Where a parabola rises by 1/64, a kink still rises by 1/8, and noise does not shrink at all.</summary>
    private const double Closer = 0.125;

    /// <summary>Up to here, all the pairs cost little more than the blends that could spare them.</summary>
    private const int FewDirections = 4;

    private readonly PointList points = new(site.Dimension);
    private readonly double[] shares = new double[site.Dimension], move = new double[site.Dimension];
    private int inspections;

    /// <summary>Whether the values near the site behave like those of a smooth function.</summary>
    public bool IsSmooth { get; private set; }

    /// <summary>Whether the metric is now known to match the Hessian, so that the gain it expects is all there is.</summary>
    public bool MatchesHessian { get; private set; }

    /// <summary>Whether the function hardly curves along some direction, as on a plateau.</summary>
    public bool HasFlatDirection { get; private set; }

    /// <summary>A direction of the metric along which the function curves down; otherwise null.</summary>
    public int? WayDown { get; private set; }

    /// <summary>Inspects the frame, and teaches the metric all that both have shown.</summary>
    /// <param name="allowance">The most evaluations to spend on pairs of directions.</param>
    public IEnumerable<PointSet> Steps(long allowance)
    {
        int[] free = (metric as DenseMetric)?.FreeColumns ?? [];
        bool affordsPairs = metric is DenseMetric && free.Length * (free.Length - 1L) / 2 <= allowance;
        bool takesPairs = affordsPairs && free.Length <= FewDirections;
        points.Clear();
        int stiffest = Enumerable.Range(0, site.Dimension).MinBy(j => metric.Directions.Reach(j, site.InverseSizes) / Math.Sqrt(frames.BelievedCurvature(j)));
        metric.Directions.Write(stiffest, Closer * frames.Stencil[stiffest].First.Step, points.Add());
        Blend[] blends = [.. Enumerable.Range(0, takesPairs ? 1 : 3).Select(AddBlend)];
        if (takesPairs)
        {
            AddPairs(free);
        }

        yield return points;
        Arm arm = frames.Stencil[stiffest];
        double linear = arm.Slope * arm.First.Step, believed = frames.BelievedCurvature(stiffest) * arm.First.Step * arm.First.Step / 2;
        IsSmooth = FitsParabola(RiseAt(0), arm.First.Value, linear, believed) && FitsParabola(RiseAt(1), RiseAt(2), blends[0].Linear, blends[0].Believed);
        ReadBlends(blends, free.Length > 0 ? free.Length : site.Dimension);
        if (!takesPairs && affordsPairs && IsSmooth && !MatchesHessian)
        {
            takesPairs = true;
            points.Clear();
            AddPairs(free);
            yield return points;
        }

        Teach(takesPairs && IsSmooth ? free : []);
        inspections++;
    }

    /// <summary>Adds a point that mixes all the directions, and after the first such point another one closer in.</summary>
    private Blend AddBlend(int number)
    {
        int n = site.Dimension;
        for (int j = 0; j < n; j++)
        {
            double draw = Scatter.Signed((((3 * inspections) + number) * n) + j);
            shares[j] = Math.Abs(draw) * (draw > 0 ? frames.Stencil[j].First : frames.Stencil[j].Second).Step / Math.Sqrt(n);
        }

        metric.Directions.Combine(shares, move);
        double length = Math.Min(1.3, site.Room(move, 1)), linear = 0, quadratic = 0, believed = 0;
        for (int j = 0; j < n; j++)
        {
            double share = length * shares[j];
            linear += share * frames.Stencil[j].Slope;
            quadratic += share * share * frames.Stencil[j].Curvature / 2;
            believed += share * share * frames.BelievedCurvature(j) / 2;
        }

        if (number == 0)
        {
            site.WriteMoved(points.Add(), Closer * length, move);
        }

        site.WriteMoved(points.Add(), length, move);
        return new Blend(linear, quadratic, believed);
    }

    /// <summary>
    /// Along a blend of n directions, the share of the rise that the diagonal does not explain is about 1/n
    /// of the size of all the off-diagonal terms together. If that size is well below 1, no eigenvalue is far from 1.
    /// </summary>
    private void ReadBlends(Blend[] blends, int directions)
    {
        MatchesHessian = true;
        for (int k = 0; k < blends.Length; k++)
        {
            double unexplained = RiseAt(k + 2) - blends[k].Linear - blends[k].Quadratic;
            MatchesHessian &= Math.Abs(unexplained) * directions <= 0.5 * blends[k].Believed;
        }
    }

    private double RiseAt(int index) => points.Values[index] - site.Value;

    /// <summary>Whether the rise at a point, and the one <see cref="Closer"/> in, suit a parabola with this linear part. A failed point is no evidence of a kink.</summary>
    private bool FitsParabola(double near, double far, double linear, double believed) =>
        !(Math.Abs(near - (Closer * linear) - (Closer * Closer * (far - linear))) > (0.06 * Math.Max(Math.Abs(far - linear), believed)) + (5 * noise.Level));

    private void AddPairs(int[] free)
    {
        for (int a = 0; a < free.Length; a++)
        {
            for (int b = 0; b < a; b++)
            {
                Array.Clear(shares);
                (shares[free[a]], shares[free[b]]) = (frames.Stencil[free[a]].First.Step, frames.Stencil[free[b]].First.Step);
                metric.Directions.Combine(shares, move);
                site.WriteMoved(points.Add(), 1, move);
            }
        }
    }

    private void Teach(int[] paired)
    {
        double[] curvatures = [.. Enumerable.Range(0, site.Dimension).Select(j => frames.Stencil[j].Curvature / frames.BelievedCurvature(j))];
        double[][] hessian = ReadPairs(paired, curvatures);
        double error = Math.Clamp(4 * noise.Level / frames.Radius / frames.Radius, 1e-6, 0.1);
        if (paired.Length > 0 || curvatures.Min() < 0)
        {
            // Learning from the step would turn the directions away from those that were measured.
            metric.DropStep();
        }

        frames.Teach();
        if (paired.Length > 0 && metric is DenseMetric dense)
        {
            dense.Diagonalise(paired, hessian, error);
            for (int a = 0; a < paired.Length; a++)
            {
                curvatures[paired[a]] = hessian[a][a];
            }
        }

        double lowest = curvatures.Min();
        HasFlatDirection = lowest < 0.01;
        WayDown = lowest < -2 * error ? Array.IndexOf(curvatures, lowest) : null;
    }

    /// <summary>The Hessian along the paired directions, once each is scaled by its curvature. A term lost in the noise is 0.</summary>
    private double[][] ReadPairs(int[] paired, double[] curvatures)
    {
        double[][] hessian = [.. paired.Select(_ => new double[paired.Length])];
        int index = points.Count - (paired.Length * (paired.Length - 1) / 2);
        MatchesHessian |= paired.Length > 0;
        for (int a = 0; a < paired.Length; a++)
        {
            hessian[a][a] = Math.Clamp(curvatures[paired[a]], -1, 1);
            for (int b = 0; b < a; b++)
            {
                (LinePoint one, LinePoint other) = (frames.Stencil[paired[a]].First, frames.Stencil[paired[b]].First);
                double twist = RiseAt(index++) - one.Value - other.Value;
                double term = twist / one.Step / other.Step / Math.Sqrt(frames.BelievedCurvature(paired[a]) * frames.BelievedCurvature(paired[b]));
                hessian[a][b] = hessian[b][a] = Math.Abs(twist) > 3 * noise.Level ? Math.Clamp(term, -1e6, 1e6) : 0;
            }
        }

        return hessian;
    }

    /// <summary>The frame's forecast of the rise along a blend, and that rise if every curvature were as the metric will believe.</summary>
    private readonly record struct Blend(double Linear, double Quadratic, double Believed);
}
