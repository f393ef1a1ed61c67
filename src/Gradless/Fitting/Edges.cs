namespace Gradless;

/// <summary>A bound or a constraint that a fit's answer rests on.</summary>
/// <param name="Normal">Its gradient, which points out of the allowed region.</param>
/// <param name="Limit">The constraint, counted as the multipliers count them; −1 for a bound.</param>
/// <param name="IsEquality">Whether it allows neither side.</param>
internal sealed record Edge(double[] Normal, int Limit = -1, bool IsEquality = false);

/// <summary>
/// Decides which edges the errors may hold fixed. If the data hardly press against one, the truth may well lie off it, and errors that
/// held it would make every correlated parameter look too certain.
/// </summary>
internal static class Edges
{
    /// <summary>
    /// An edge is held if the data lie beyond it by this many 95% half-widths: about 3 standard errors, which chance gives once in 600.
    /// </summary>
    public const double Firmly = 1.5;

    /// <summary>The edges that the data press against firmly.</summary>
    /// <param name="edges">All that the answer rests on.</param>
    /// <param name="gradient">The gradient of ½χ², or of −ln L.</param>
    /// <param name="holding">Gives the covariance with some edges held, and the variance of the fit that it describes.</param>
    public static Edge[] Pressed(Edge[] edges, double[] gradient, Func<Edge[], (Covariance Covariance, ErrorScale Scale)?> holding)
    {
        Edge[] held = Array.FindAll(edges, edge => edge.IsEquality);
        while (held.Length < edges.Length)
        {
            // Where the data cannot place an edge with the others free, they may still press against it with the others held.
            var free = holding(held);
            Edge[] pressed = [.. edges.Except(held).Where(edge =>
                IsPressed(edge, free) ?? IsPressed(edge, holding([.. edges.Where(other => other != edge)])) ?? false)];
            if (pressed.Length == 0)
            {
                break;
            }

            held = [.. held, .. pressed];
        }

        return held;

        bool? IsPressed(Edge edge, (Covariance Covariance, ErrorScale Scale)? model)
        {
            if (model is not var (covariance, scale))
            {
                return null;
            }

            Covariance.Projection across = covariance.Project(edge.Normal, new double[gradient.Length]);
            double beyond = Vectors.Dot(edge.Normal, covariance.NewtonStep(gradient).Step);
            double reach = scale.Quantile(scale.Shares(across.Along)) * Vectors.Norm(across.Along) * Math.Sqrt(scale.Variance);
            return across.IsDetermined ? beyond > Firmly * reach : null;
        }
    }
}
