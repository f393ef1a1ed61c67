using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Exploration;

public class RegressionTests
{
    private static readonly Axis[] Cube = [Axis.Uniform(0, 1), Axis.Uniform(0, 1), Axis.Uniform(0, 1)];
    private static readonly Term[] Trend = [Term.Constant, Term.Constant.With(0, 1), Term.Constant.With(1, 2).With(2, 1)];
    private static readonly Kernel Kernel = new([1.5, 3, 0.7], 1e-3);

    [Fact]
    public void ElementaryFunctionsAgreeWithTheLibrarys()
    {
        for (double x = -690; x < 690; x += 1.37)
        {
            Assert.Equal(1, Elementary.Exp(x) / Math.Exp(x), 1e-12);
            Assert.Equal(x, Elementary.Log(Math.Exp(x)), 1e-12);
        }

        for (double z = -30; z < 6; z += 0.173)
        {
            double below = Normal.CDF(0, 1, z);
            Assert.Equal(Math.Log(below), StandardNormal.LogBelow(z), 1e-8);
            Assert.Equal(Math.Log(Normal.PDF(0, 1, z) + (z * below)), StandardNormal.LogImprovement(z), 1e-6);
            Assert.True(z < -6 || Math.Abs(StandardNormal.Quantile(below) - z) < 1e-6);
        }
    }

    [Fact]
    public void EachCoordinateOfTheSequenceIsStratified()
    {
        var sequence = new Halton(3);
        foreach ((int axis, int cells) in new[] { (0, 64), (1, 81), (2, 25) })
        {
            Assert.Equal(cells, Enumerable.Range(0, cells).Select(k => (int)(cells * sequence[k][axis])).Distinct().Count());
        }
    }

    [Fact]
    public void KrigingAgreesWithADenseSolve()
    {
        Kriging model = Model(Kernel);
        double[][] points = model.Sites.Points;
        double[] at = [0.3, 0.9, 0.5];
        int n = points.Length;
        Matrix<double> system = CreateMatrix.Dense(n + 3, n + 3, (p, q) =>
            p < n ? Column(points[p])[q] + (p == q ? Kernel.Nugget : 0) : q < n ? Column(points[q])[p] : 0);
        Vector<double> solution = system.Solve(Column(at));
        (double mean, double variance) = model.Predict(at);
        Assert.Equal(model.Values.Select((y, p) => y * solution[p]).Sum(), mean, 1e-9);
        Assert.Equal(1 - (solution * Column(at)), variance / model.Variance, 1e-9);

        Vector<double> Column(double[] x) => CreateVector.DenseOfEnumerable(points
            .Select(point => Math.Exp(-Enumerable.Range(0, 3).Sum(i => Math.Pow(Kernel.Rates[i] * (x[i] - point[i]), 2))))
            .Concat(Trend.Select(term => term.At(x))));
    }

    [Fact]
    public void LeavingOneOutAgreesWithRefitting()
    {
        Kriging model = Model(Kernel);
        var without = new Kriging(new Sites(Cube, model.Sites.Points[1..]), model.Values[1..], Trend, Kernel);
        Assert.Equal(model.Values[0] - without.Mean(model.Sites.Points[0]), model.LeaveOneOut()[0].Residual, 1e-9);
    }

    [Fact]
    public void TheLikelihoodsSlopesAgreeWithDifferences()
    {
        double[] slopes = Model(Kernel).Slopes();
        for (int i = 0; i < 4; i++)
        {
            Assert.Equal((Moved(i, 1e-5).Misfit - Moved(i, -1e-5).Misfit) / 2e-5, slopes[i], 1e-4);
        }

        static Kriging Moved(int i, double step) => Model(new(
            [.. Kernel.Rates.Select((rate, k) => k == i ? rate * Math.Exp(step) : rate)], Kernel.Nugget * Math.Exp(i == 3 ? step : 0)));
    }

    [Fact]
    public void SharesAgreeWithSumsOverAGrid()
    {
        const int Side = 40;
        Kriging model = Model(Kernel);
        (int[] At, double Value)[] grid = [.. Enumerable.Range(0, Side * Side * Side)
            .Select(k => new[] { k % Side, k / Side % Side, k / Side / Side })
            .Select(at => (at, model.Mean(Array.ConvertAll(at, index => (index + 0.5) / Side))))];
        double whole = Variance(grid.Select(cell => cell.Value));
        var shares = VarianceShares.Of(model);
        for (int i = 0; i < 3; i++)
        {
            Assert.Equal(VarianceOfMeans(at => at[i]) / whole, shares.First[i], 2e-3);
            Assert.Equal(1 - (VarianceOfMeans(at => (Side * at[(i + 1) % 3]) + at[(i + 2) % 3]) / whole), shares.Total[i], 2e-3);
        }

        double VarianceOfMeans(Func<int[], int> key) =>
            Variance(grid.GroupBy(cell => key(cell.At), cell => cell.Value).Select(group => group.Average()));

        static double Variance(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.PopulationVariance(values);
    }

    [Fact]
    public void ASparsePolynomialIsRecoveredAndNoiseIsNot()
    {
        Sites sites = Model(Kernel).Sites;
        double[] exact = [.. sites.Points.Select(point => 2 + Trend[1].At(point) + Trend[1].With(2, 2).At(point))];
        Assert.Equal(new HashSet<Term> { Trend[0], Trend[1], Trend[1].With(2, 2) }, SparsePolynomial.Choose(sites, exact).ToHashSet());

        var random = new Random(1);
        double[] noise = [.. sites.Points.Select(_ => random.NextDouble())];
        Assert.InRange(new BoxRegression(Cube, sites.Points, noise).Unexplained, 0.7, 3);
    }

    private static Kriging Model(Kernel kernel)
    {
        var sequence = new Halton(3);
        double[][] points = [.. Enumerable.Range(0, 31).Select(k => sequence[k])];
        return new(new Sites(Cube, points), [.. points.Select(x => Math.Sin(5 * x[0] * x[1]) + Math.Exp(x[2]))], Trend, kernel);
    }
}
