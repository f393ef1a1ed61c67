namespace Gradless;

/// <summary>
/// Passing bounds beside a region where the function fails. The model knows nothing of that region and keeps pointing into it,
/// so steps are fenced off from it while they move along its edge.
/// </summary>
internal sealed class Fences(Site site, Metric metric)
{
    private readonly Edge? edge = (metric as DenseMetric)?.Edge;
    private readonly List<(int Variable, double[] Side, double Bound)> standing = [];

    /// <summary>The gain that the model expected when the fences went up.</summary>
    private double blockedGain;

    public bool AreUp => standing.Count > 0 || edge is { Stands: true };

    /// <summary>
    /// Most edges belong to one variable. So each variable's part of a failed step is tried alone, and the variable is fenced
    /// where it stands if that fails too. If that has not helped, the edge lies askew, and its slant is measured.
    /// </summary>
    /// <param name="failedStep">A step along the metric's line that fails.</param>
    /// <param name="gain">The gain that the model expected of it.</param>
    /// <param name="isAskew">Whether fences on variables have been tried in vain.</param>
    public IEnumerable<PointSet> Raise(double failedStep, double gain, bool isAskew)
    {
        blockedGain = gain;
        metric.Straighten();
        double cliff = site.Value + (1e6 * gain);
        if (isAskew && edge is not null)
        {
            Lift();
            return new EdgeFinder(site, metric, cliff).Place(edge, failedStep);
        }

        return FenceVariables(failedStep, cliff);
    }

    /// <summary>Whether so little is left to gain inside the fences that the way through them should be tried again.</summary>
    public bool HaveServed(double gain) => AreUp && gain < 1e-3 * blockedGain;

    public void Lift()
    {
        for (int k = standing.Count - 1; k >= 0; k--)
        {
            standing[k].Side[standing[k].Variable] = standing[k].Bound;
        }

        standing.Clear();
        edge?.Clear();
    }

    private IEnumerable<PointSet> FenceVariables(double failedStep, double cliff)
    {
        var axes = new Axes(site);
        Vectors.AddScaled(axes.Lengths, failedStep, metric.Line);
        var probes = new AxisPoints(axes, [.. Enumerable.Range(0, site.Dimension).Where(i => site.Confined(i, site.Point[i] + axes.Lengths[i]) != site.Point[i])]);
        yield return probes;
        foreach (int i in probes.Variables.Where((_, index) => !(probes.Values[index] < cliff)))
        {
            double[] side = axes.Lengths[i] > 0 ? site.Upper : site.Lower;
            standing.Add((i, side, side[i]));
            side[i] = site.Point[i];
            site.HasBounds = true;
        }
    }
}
