namespace Gradless;

/// <summary>
/// Passing bounds beside a region where the function fails. The model knows nothing of that region and keeps pointing into it,
/// so steps are fenced off from it while they move along its edge.
/// </summary>
internal sealed class HiddenConstraints(Iterate iterate, BfgsModel model, HalfSpace? halfSpace)
{
    private readonly HalfSpace? edge = halfSpace;

    /// <summary>The gain that the model expected when the fences went up.</summary>
    private double blockedGain;

    public bool AreUp => iterate.Region.IsTightened || edge is { IsSet: true };

    /// <summary>
    /// Most edges belong to one variable. So each variable's part of a failed step is tried alone, and the variable is fenced
    /// where it stands if that fails too. If that has not helped, the edge lies askew, and its slant is measured.
    /// </summary>
    /// <param name="failedStep">A step along the model's line that fails.</param>
    /// <param name="gain">The gain that the model expected of it.</param>
    /// <param name="isAskew">Whether fences on variables have been tried in vain.</param>
    public IEnumerable<PointSet> Raise(double failedStep, double gain, bool isAskew)
    {
        blockedGain = gain;
        model.Straighten();
        double cliff = iterate.Value + (1e6 * gain);
        if (isAskew && edge is not null)
        {
            Lift();
            return new BoundaryFinder(iterate, model, cliff).Place(edge, failedStep);
        }

        return FenceVariables(failedStep, cliff);
    }

    /// <summary>Whether so little is left to gain inside the fences that the way through them should be tried again.</summary>
    public bool HaveServed(double gain) => AreUp && gain < 1e-3 * blockedGain;

    public void Lift()
    {
        iterate.Region.Relax();
        edge?.Clear();
    }

    private IEnumerable<PointSet> FenceVariables(double failedStep, double cliff)
    {
        var axes = new AxisDirections(iterate);
        Vectors.AddScaled(axes.Lengths, failedStep, model.Direction);
        int[] moving = [.. Enumerable.Range(0, iterate.Dimension).Where(i => iterate.Region.Clamp(i, iterate.Point[i] + axes.Lengths[i]) != iterate.Point[i])];
        var probes = new AxisPoints(axes, moving);
        yield return probes;
        foreach (int i in moving.Where((_, index) => !(probes.Values[index] < cliff)))
        {
            iterate.Region.Tighten(i, axes.Lengths[i], iterate.Point[i]);
        }
    }
}
