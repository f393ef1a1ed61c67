namespace Gradless;

/// <summary>The covariance C of some parameters for residuals of variance 1, however it is stored.</summary>
internal interface ICovariance
{
    /// <summary>Whether bounds or constraints hold some combinations fixed.</summary>
    bool HasHeldDirections { get; }

    /// <summary>√Cᵢᵢ. It is exactly 0 for a parameter that is held.</summary>
    double Deviation(int i);

    double Correlation(int i, int j);

    bool IsDetermined(int i);

    /// <summary>A bound on the relative error of <see cref="Deviation"/>.</summary>
    double RelativeError(int i);

    /// <summary>Row i of F, where C = FFᵀ.</summary>
    double[] Along(int i);

    /// <summary>What is known of a quantity with a gradient, whose entries have the given errors.</summary>
    Covariance.Projection Project(double[] gradient, double[] errors);

    /// <summary>The undetermined parameters, in sets that trade off against each other.</summary>
    List<int[]> UndeterminedSets();
}
