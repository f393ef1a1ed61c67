namespace Gradless;

/// <summary>
/// Passing bounds beside a region where the function fails. The model knows nothing of that region and keeps pointing into it,
/// so the variables that cause the failure are fenced off while the others move along its edge.
/// </summary>
internal sealed class Fences(Site site)
{
    private readonly List<(int Variable, double[] Side, double Bound)> standing = [];

    /// <summary>The gain that the model expected when the fences went up.</summary>
    private double blockedGain;

    public bool AreUp => standing.Count > 0;

    /// <summary>Tries each variable's part of a failed move alone, and fences the variable where it stands if that fails too.</summary>
    public IEnumerable<PointSet> Raise(double[] line, double failedStep, double gain)
    {
        blockedGain = gain;
        var axes = new Axes(site);
        double[] failedMove = axes.Lengths;
        Vectors.AddScaled(failedMove, failedStep, line);
        var probes = new AxisPoints(axes, [.. Enumerable.Range(0, site.Dimension).Where(i => site.Confined(i, site.Point[i] + failedMove[i]) != site.Point[i])]);
        yield return probes;
        for (int index = 0; index < probes.Count; index++)
        {
            if (!(probes.Values[index] - site.Value < 1e6 * gain))
            {
                int i = probes.Variables[index];
                double[] side = failedMove[i] > 0 ? site.Upper : site.Lower;
                standing.Add((i, side, side[i]));
                side[i] = site.Point[i];
                site.HasBounds = true;
            }
        }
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
    }

    private sealed class AxisPoints(Axes axes, int[] variables) : PointSet
    {
        public int[] Variables => variables;

        public override int Count => variables.Length;

        public override void Write(int index, Span<double> point) => axes.Write(variables[index], 1, point);
    }
}
