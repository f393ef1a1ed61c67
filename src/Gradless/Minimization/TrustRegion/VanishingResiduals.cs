namespace Gradless;

/// <summary>
/// Tells an exact fit from models that have broken down, since both promise to remove most of the misfit by a tiny step.
/// Residuals vanish if a change in the variables' last wanted digits changes them by as much as they are. Only samples can show that.
/// </summary>
internal sealed class VanishingResiduals(DescentState state)
{
    /// <summary>Whether a sample shows that the centre's residuals vanish.</summary>
    public bool AreShown => state.Problem.Roles.HasResiduals && state.Samples.All.Any(Shows);

    private double[] Centre => state.Centre.Point;

    /// <summary>Evaluates a point that would show it. The changes are uneven, so that they do not follow a valley.</summary>
    public IEnumerable<PointSet> Probe()
    {
        double[] step = [.. Centre.Select((_, j) => state.Tests.Accuracy * (2 + Scatter.Signed(j)) * Scale(j) / state.Domain.Sizes[j])];
        return state.Samples.Evaluate([state.Domain.PointEitherSide(Centre, step)]);
    }

    private bool Shows(Sample sample)
    {
        double share = Centre.Select((x, j) => sample.Point[j] == x ? 0 : Math.Abs(sample.Point[j] - x) / Scale(j)).Max();
        return share <= state.Tests.Neighbourhood
            && Merit.Distance(sample.Values, state.Centre.Values, ..state.Merit.Terms)
                >= state.Merit.NormOfTerms(state.Centre.Values) * Math.Max(1, share / state.Tests.Accuracy);
    }

    private double Scale(int j) => Math.Min(Math.Abs(Centre[j]), state.Domain.Sizes[j]);
}
