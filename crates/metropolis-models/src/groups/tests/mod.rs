mod densities;
mod quadrature;
